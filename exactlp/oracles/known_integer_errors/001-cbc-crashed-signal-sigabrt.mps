NAME          case
ROWS
 N  obj
 L  r0
 E  r1
COLUMNS
    x0        r1        -1
    MARKER    'MARKER'                 'INTORG'
    x1        r1        -1
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 UP BND       x0        1
 LO BND       x1        -1
 UP BND       x1        0
ENDATA
