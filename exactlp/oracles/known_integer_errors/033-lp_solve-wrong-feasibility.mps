NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        -1
    MARKER    'MARKER'                 'INTEND'
    x1        r0        -1
RHS
BOUNDS
 UP BND       x0        1
 LO BND       x1        -2
 UP BND       x1        -1
ENDATA
