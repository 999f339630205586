NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        r0        -1
    x1        obj       1
    x1        r0        1
    x2        r0        -1
RHS
    RHS       r0        -1
RANGES
    RNG       r0        1
BOUNDS
 MI BND       x0
 UP BND       x0        0
 MI BND       x1
 UP BND       x1        0
 MI BND       x2
 UP BND       x2        0
ENDATA
