NAME          case
ROWS
 N  obj
 L  r0
 G  r1
 G  r2
COLUMNS
    x0        r0        -1
    x0        r1        -2
    MARKER    'MARKER'                 'INTORG'
    x1        r0        -2
    x1        r1        -1
    MARKER    'MARKER'                 'INTEND'
    x2        r0        -1
    x2        r1        -1
    x3        obj       -1
    x3        r2        -1
    MARKER    'MARKER'                 'INTORG'
    x4        r2        1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        -4
    RHS       r1        -3.5
BOUNDS
 UP BND       x0        1
 UP BND       x1        1
 UP BND       x2        4
 PL BND       x4
ENDATA
