NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       -1
    x0        r0        63
    x1        r0        -1
RHS
BOUNDS
 MI BND       x1
 UP BND       x1        50000000000
ENDATA
