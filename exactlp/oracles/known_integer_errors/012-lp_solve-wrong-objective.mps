NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        obj       -1
    x0        r0        1
    MARKER    'MARKER'                 'INTORG'
    x1        obj       1
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 FX BND       x0        0
 LO BND       x1        -1.25
 UP BND       x1        0
ENDATA
