NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       -1
    x0        r0        1
    x1        r0        3
RHS
    RHS       r0        -1000000000000
RANGES
    RNG       r0        1000000000003
ENDATA
