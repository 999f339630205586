NAME          BLANK      VALUES
 XU x1             b     300.        
 XU x2             c     93.666666667
ENDATA
