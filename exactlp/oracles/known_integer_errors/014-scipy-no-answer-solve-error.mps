NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        2
    x1        r0        -6
    x2        r0        -1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
BOUNDS
 UP BND       x0        2
 FX BND       x1        0
 FX BND       x2        0
ENDATA
