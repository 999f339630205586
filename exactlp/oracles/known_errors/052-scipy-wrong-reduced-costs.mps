NAME          case
ROWS
 N  obj
 L  r0
 L  r1
 L  r2
 L  r3
 G  r4
COLUMNS
    x0        obj       -100000000000
    x0        r2        1
    x1        r4        -1
    x2        obj       -1
    x2        r0        233
    x2        r1        3
    x2        r2        14
    x2        r4        1
    x3        r1        -2
    x3        r3        -1
    x3        r4        -10
RHS
    RHS       r2        -1
    RHS       r3        -1
BOUNDS
 MI BND       x0
 UP BND       x0        0
 MI BND       x1
 UP BND       x1        0
ENDATA
