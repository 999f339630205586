NAME          case
ROWS
 N  obj
 E  r0
 L  r1
COLUMNS
    x0        r0        1
    x1        r0        -1250000
    x1        r1        -1
    MARKER    'MARKER'                 'INTORG'
    x2        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
BOUNDS
 LO BND       x0        -1
 UP BND       x0        0
 LO BND       x1        -1
 UP BND       x1        0
 FX BND       x2        0
ENDATA
