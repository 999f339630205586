NAME          case
ROWS
 N  obj
 E  r0
 L  r1
 G  r2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        obj       -1
    x0        r0        -5
    x1        r0        -8
    x1        r1        -1000000000
    x2        r0        10
    MARKER    'MARKER'                 'INTEND'
    x3        r0        5
    x4        obj       -1
    x4        r1        1
    x4        r2        -1
RHS
    RHS       r0        -14
    RHS       r2        -1
BOUNDS
 LO BND       x0        -1
 UP BND       x0        5
 LO BND       x1        -1
 UP BND       x1        1
 LO BND       x2        -1
 UP BND       x2        0
 LO BND       x3        -0.5
 UP BND       x3        0
 UP BND       x4        1
ENDATA
