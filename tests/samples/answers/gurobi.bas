NAME z 3 Variables 3 Constraints
 XL x1        b       
 XL x2        c       
ENDATA
