NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    x0        obj       -1
    x0        r0        -1
    x1        r0        -1
RHS
ENDATA
