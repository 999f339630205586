NAME          case
ROWS
 N  obj
 G  r0
 L  r1
COLUMNS
    x0        r0        1
    x1        obj       -1
    x2        r0        -1
    x2        r1        -1
RHS
    RHS       r1        -1
BOUNDS
 FR BND       x0
 MI BND       x1
 UP BND       x1        0
 FR BND       x2
ENDATA
