NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        obj       -1
    x0        r0        1
RHS
    RHS       r0        -1
BOUNDS
 LO BND       x0        -1000000000000
 UP BND       x0        0
ENDATA
