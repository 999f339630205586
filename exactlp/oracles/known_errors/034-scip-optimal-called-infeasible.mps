NAME          case
ROWS
 N  obj
 E  r0
 E  r1
COLUMNS
    x0        obj       1
    x0        r0        -1
    x1        r0        3000
    x1        r1        -2
    x2        r0        1
    x2        r1        233
RHS
    RHS       r0        2988
    RHS       r1        -468
BOUNDS
 MI BND       x2
 UP BND       x2        -2
ENDATA
