NAME          case
ROWS
 N  obj
 L  r0
 L  r1
 L  r2
COLUMNS
    x0        obj       -800000000000
    x0        r1        1
    x1        r0        16
    x1        r1        -1
    x1        r2        -1
    x2        r0        1
    x3        obj       -1
    x3        r0        1
    x3        r2        0.5
RHS
    RHS       r0        -1
BOUNDS
 LO BND       x0        -1
 MI BND       x1
 UP BND       x1        0
 MI BND       x2
 UP BND       x2        0
 MI BND       x3
 UP BND       x3        0
ENDATA
