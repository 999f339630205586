NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        7
    x1        r0        2
    MARKER    'MARKER'                 'INTEND'
    x2        obj       1
    x2        r0        1
RHS
    RHS       r0        -30064771204
BOUNDS
 LO BND       x0        -4294967316
 UP BND       x0        0
 UP BND       x1        1
 UP BND       x2        1
ENDATA
