NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 G  r2
 L  r3
 L  r4
COLUMNS
    x0        obj       -1
    x0        r0        -3
    x0        r3        -3
    x1        r1        1
    x1        r2        1
    x1        r3        -3
    x2        r0        -3
    x2        r3        -3
    x3        r0        -2
    x3        r4        -90
    x4        r2        -1
RHS
    RHS       r4        1
BOUNDS
 LO BND       x2        -25000000000
 MI BND       x3
 UP BND       x3        0
 MI BND       x4
 UP BND       x4        50000000000
ENDATA
