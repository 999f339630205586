NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        9
    x1        r0        9
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        15
BOUNDS
 UP BND       x0        1
 UP BND       x1        1
ENDATA
