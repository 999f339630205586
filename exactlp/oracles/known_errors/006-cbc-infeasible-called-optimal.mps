NAME          case
ROWS
 N  obj
 G  r0
 G  r1
 G  r2
 L  r3
COLUMNS
    x0        r0        3
    x0        r1        3
    x0        r2        -1
    x0        r3        1280
    x1        obj       1
    x1        r0        5
    x1        r1        2
    x1        r3        1792
    x2        r0        -5
    x2        r2        1
    x2        r3        -1024
    x3        r0        -4
    x3        r1        1
    x3        r3        -768
RHS
    RHS       r0        29
    RHS       r1        8
    RHS       r2        -68
    RHS       r3        -7936.000244140625
BOUNDS
 MI BND       x1
 UP BND       x1        0
 MI BND       x3
 UP BND       x3        0
ENDATA
