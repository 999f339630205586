NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        -2
    x1        obj       -1
    x1        r0        -6
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        -1
BOUNDS
 MI BND       x0
 UP BND       x0        0
 PL BND       x1
ENDATA
