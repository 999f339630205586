NAME          case
ROWS
 N  obj
 L  r0
 G  r1
 G  r2
COLUMNS
    x0        r0        -1
    x0        r1        -1
    x1        r0        1
    x1        r2        1
    x2        r0        1
    x2        r1        2
    MARKER    'MARKER'                 'INTORG'
    x3        r2        2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r2        -4194302
BOUNDS
 UP BND       x0        1
 UP BND       x1        1
 UP BND       x2        1
 LO BND       x3        -2097152.125
 PL BND       x3
ENDATA
