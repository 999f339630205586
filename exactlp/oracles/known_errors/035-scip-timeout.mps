NAME          case
ROWS
 N  obj
 G  r0
 E  r1
COLUMNS
    x0        r1        -1
    x1        r0        -1
    x1        r1        1
    x2        obj       -1
    x2        r1        1
RHS
    RHS       r1        8
BOUNDS
 MI BND       x0
 UP BND       x0        -1
 FR BND       x1
ENDATA
