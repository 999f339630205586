NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 L  r2
COLUMNS
    x0        r1        1
    x0        r2        -1
    x1        obj       1
    x1        r0        233
    x1        r2        -1
    x2        obj       -1
    x2        r2        1
    x3        obj       1
    x3        r0        1
    x3        r1        -1
RHS
    RHS       r2        -50000000000
BOUNDS
 MI BND       x0
 UP BND       x0        100000000000
 LO BND       x1        -100000000000
 MI BND       x2
 UP BND       x2        0
 MI BND       x3
 UP BND       x3        0
ENDATA
