NAME          case
ROWS
 N  obj
 E  r0
 L  r1
 L  r2
 G  r3
 E  r4
COLUMNS
    x0        obj       1
    x0        r0        0.00018310546875
    x0        r1        -0.0009765625
    x1        obj       -1
    x1        r2        32
    x1        r4        -4
    x2        r1        0.25
    x2        r4        -2
    x3        r0        -1
    x3        r3        -1
    x3        r4        -1
RHS
    RHS       r1        -0.125
    RHS       r2        0.0009765625
    RHS       r4        1
BOUNDS
 LO BND       x0        -1
 MI BND       x2
 UP BND       x2        0
 FR BND       x3
ENDATA
