NAME          case
ROWS
 N  obj
 G  r0
 G  r1
 G  r2
 L  r3
 G  r4
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        1
    MARKER    'MARKER'                 'INTEND'
    x1        r0        -2
    x1        r1        2
    x2        r1        1
    x2        r3        -8000000
    MARKER    'MARKER'                 'INTORG'
    x3        r1        -1
    x3        r2        9000000
    MARKER    'MARKER'                 'INTEND'
    x4        obj       -1
    x4        r2        -1
    x4        r4        1
    x5        r3        1
    x5        r4        1
RHS
    RHS       r4        12999999
BOUNDS
 UP BND       x0        1
 UP BND       x1        1
 UP BND       x2        1
 UP BND       x3        1
 UP BND       x4        7000008
 UP BND       x5        8000003
ENDATA
