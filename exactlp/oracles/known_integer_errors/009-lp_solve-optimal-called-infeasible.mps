NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        2
    x1        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
BOUNDS
 UP BND       x0        1
 LO BND       x1        -0.5
 UP BND       x1        0
ENDATA
