NAME          case
ROWS
 N  obj
 G  r0
 G  r1
 G  r2
 L  r3
 L  r4
COLUMNS
    x0        r3        8
    x0        r4        -1
    x1        obj       -300
    x1        r0        -32
    x1        r1        -1
    x1        r4        -1
    x2        r0        -129024
    x2        r1        -1920
    x2        r3        -512
    x3        obj       600
    x3        r0        64
    x3        r1        2
    x3        r2        2
    x3        r3        16
    x3        r4        2
    x4        r2        1
    x4        r3        8
RHS
    RHS       r4        1
BOUNDS
 FR BND       x0
 FR BND       x1
 FR BND       x3
 MI BND       x4
 UP BND       x4        50000000000
ENDATA
