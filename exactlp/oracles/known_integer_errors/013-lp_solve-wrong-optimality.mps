NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        obj       -1
    MARKER    'MARKER'                 'INTORG'
    x1        obj       -1
    x1        r0        2
    x2        obj       -2
    x2        r0        4
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        16.375
BOUNDS
 FX BND       x0        0
 UP BND       x1        1
 UP BND       x2        5
ENDATA
