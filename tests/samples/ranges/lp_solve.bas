NAME          r Rows 8 Cols 8 Iters 12
 XL a         g1      
 XU b         g2      
 XU c         l1      
 XL d         l2      
 XL k         p1      
 XU f         p2      
 XU g         n1      
 XL h         n2      
ENDATA
