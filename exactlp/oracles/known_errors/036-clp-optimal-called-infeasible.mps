NAME          case
ROWS
 N  obj
 G  r0
 G  r1
COLUMNS
    x0        r0        -1
    x1        r0        1
    x1        r1        -1
    x2        obj       -1
RHS
    RHS       r1        1
BOUNDS
 FR BND       x0
 FR BND       x1
 MI BND       x2
 UP BND       x2        0
ENDATA
