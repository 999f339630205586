NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       -1
    x1        r0        1
    MARKER    'MARKER'                 'INTORG'
    x2        r0        -5
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
BOUNDS
 UP BND       x1        1
 UP BND       x2        1
ENDATA
