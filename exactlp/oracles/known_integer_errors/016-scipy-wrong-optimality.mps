NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        obj       -1
    x0        r0        3
    x1        obj       2
    x1        r0        -1
    MARKER    'MARKER'                 'INTORG'
    x2        obj       1
    x2        r0        -25
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        -88
BOUNDS
 UP BND       x0        4
 LO BND       x1        -1
 UP BND       x1        0
 UP BND       x2        5.875
ENDATA
