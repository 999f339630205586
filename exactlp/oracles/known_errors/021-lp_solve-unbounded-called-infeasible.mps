NAME          case
ROWS
 N  obj
 G  r0
 E  r1
COLUMNS
    x0        r0        1
    x0        r1        -1
    x1        r1        -1
    x2        r0        -1
    x3        obj       -1
RHS
BOUNDS
 MI BND       x1
 UP BND       x1        -1
 LO BND       x2        1
ENDATA
