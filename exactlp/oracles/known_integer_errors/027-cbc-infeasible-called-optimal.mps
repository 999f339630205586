NAME          case
ROWS
 N  obj
 G  r0
 E  r1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r1        1250000
    MARKER    'MARKER'                 'INTEND'
    x1        r1        1
    x2        obj       1
    x2        r0        1
    x3        obj       1
    x3        r0        1
RHS
    RHS       r0        -1
BOUNDS
 UP BND       x0        1
 FX BND       x1        -1
 LO BND       x2        -1
 UP BND       x2        0
 LO BND       x3        -1
 UP BND       x3        0
ENDATA
