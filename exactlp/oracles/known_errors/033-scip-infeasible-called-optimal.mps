NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 L  r2
COLUMNS
    x0        r0        2
    x0        r1        96
    x1        r0        2
    x1        r2        1
    x2        obj       1
RHS
    RHS       r0        -16
    RHS       r1        -288.000244140625
    RHS       r2        -5
BOUNDS
 MI BND       x0
 UP BND       x0        0
 FR BND       x1
 FR BND       x2
ENDATA
