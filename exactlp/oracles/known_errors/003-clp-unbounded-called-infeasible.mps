NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       1
    x1        r0        3
RHS
    RHS       r0        1
BOUNDS
 MI BND       x0
 UP BND       x0        0
ENDATA
