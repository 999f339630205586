NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 L  r2
COLUMNS
    x0        r0        2
    x0        r1        1
    x1        r0        -4
    x1        r1        -2
    x2        r0        -1
    x2        r2        -1
    MARKER    'MARKER'                 'INTORG'
    x3        r0        -1
    x3        r2        -1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        -8589803534.25
    RHS       r1        -4294967302
    RHS       r2        131069.75
BOUNDS
 MI BND       x0
 UP BND       x0        0
 UP BND       x1        1
 UP BND       x2        1
 MI BND       x3
 UP BND       x3        0
ENDATA
