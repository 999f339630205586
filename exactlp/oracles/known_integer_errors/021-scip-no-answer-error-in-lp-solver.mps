NAME          case
ROWS
 N  obj
 E  r0
 L  r1
COLUMNS
    x0        obj       1
    x0        r0        1
    x0        r1        -72
    x1        obj       1
    x1        r1        -13
    MARKER    'MARKER'                 'INTORG'
    x2        r0        -1
    x3        r0        -2.5
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        -4294967294
    RHS       r1        48
BOUNDS
 LO BND       x0        -1
 UP BND       x0        0
 LO BND       x1        -1
 UP BND       x1        0
 PL BND       x2
 LO BND       x3        -2
 UP BND       x3        0
ENDATA
