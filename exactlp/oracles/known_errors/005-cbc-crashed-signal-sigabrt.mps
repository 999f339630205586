NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       0
    x1        obj       -1
    x2        obj       -1
    x2        r0        -1
RHS
BOUNDS
 LO BND       x2        -1
 UP BND       x2        0
ENDATA
