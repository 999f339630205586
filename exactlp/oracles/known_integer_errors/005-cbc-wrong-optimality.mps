NAME          case
ROWS
 N  obj
 G  r0
 L  r1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        -2
    x1        r0        -3
    x2        obj       1
    x2        r0        -8
    MARKER    'MARKER'                 'INTEND'
    x3        obj       1
    x3        r1        -1
    x4        obj       -1
    x4        r1        1
RHS
    RHS       r0        -22.5
RANGES
    RNG       r0        1.5
BOUNDS
 UP BND       x0        4
 UP BND       x1        6
 UP BND       x2        2
 LO BND       x3        -1
 UP BND       x3        1
 UP BND       x4        2
ENDATA
