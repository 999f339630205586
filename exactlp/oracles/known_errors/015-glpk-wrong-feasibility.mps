NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        r0        -2
RHS
    RHS       r0        4.00048828125
BOUNDS
 MI BND       x0
 UP BND       x0        -2
ENDATA
