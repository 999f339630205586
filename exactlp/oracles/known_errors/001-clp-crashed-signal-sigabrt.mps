NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        r0        -1
    x1        obj       1
RHS
BOUNDS
 FR BND       x0
 MI BND       x1
 UP BND       x1        0
ENDATA
