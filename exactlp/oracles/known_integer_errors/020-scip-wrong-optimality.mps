NAME          case
ROWS
 N  obj
 L  r0
 E  r1
COLUMNS
    x0        r0        1
    x0        r1        1
    x1        obj       1
    x1        r0        -2
    x2        obj       -1
    x2        r0        1
    MARKER    'MARKER'                 'INTORG'
    x3        r1        -1
    MARKER    'MARKER'                 'INTEND'
    x4        r0        1
    x4        r1        1
RHS
BOUNDS
 UP BND       x0        1
 MI BND       x1
 UP BND       x1        1
 MI BND       x2
 UP BND       x2        0
 UP BND       x3        2
 UP BND       x4        1
ENDATA
