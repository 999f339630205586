NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    x0        r0        -1
    x1        r0        -1
RHS
BOUNDS
 MI BND       x1
 UP BND       x1        -1
ENDATA
