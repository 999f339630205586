NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        r0        1
    MARKER    'MARKER'                 'INTORG'
    x1        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
BOUNDS
 UP BND       x0        1
 LO BND       x1        -1.5
 UP BND       x1        0
ENDATA
