NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       -1
    x0        r0        -1
RHS
    RHS       r0        -100000000001
ENDATA
