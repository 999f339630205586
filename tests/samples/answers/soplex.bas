NAME  soplex.bas
 XU x1             b
 XU x2             c
ENDATA
