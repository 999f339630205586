* ENCODING=ISO-8859-1
NAME          r.mps  Iterations 8  Rows 8  Cols 8
 XL a         g1      
 XU b         g2      
 XL c         l1      
 XU d         l2      
 XL k         p1      
 XU f         p2      
 XL g         n1      
 XU h         n2      
ENDATA
