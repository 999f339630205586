NAME r 16 Variables 8 Constraints
 XL a         g1      
 XL b         g2      
 XL c         l1      
 XL d         l2      
 XL k         p1      
 XL f         p2      
 XL g         n1      
 XL h         n2      
 UL MPS_Rgg2
 UL MPS_Rgl1
 UL MPS_Rgp1
 UL MPS_Rgn1
ENDATA
