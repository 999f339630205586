NAME          case
ROWS
 N  obj
 L  r0
 G  r1
 L  r2
 G  r3
COLUMNS
    x0        r1        12
    x1        r0        -0.25
    x1        r1        1
    x2        r0        -1
    x2        r2        1
    x2        r3        -2
RHS
    RHS       r2        -9999682535.25
    RHS       r3        19999365070.5
BOUNDS
 LO BND       x1        -1
 MI BND       x2
 UP BND       x2        0
ENDATA
