NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       -1
RHS
    RHS       r0        1
ENDATA
