NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        obj       1
    x0        r0        -2
    MARKER    'MARKER'                 'INTORG'
    x1        obj       -1
    x1        r0        1
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 UP BND       x0        1
 MI BND       x1
 UP BND       x1        1.125
ENDATA
