NAME          r       VALUES
 XL a              g1     5.          
 XU b              g2     7.          
 XL c              l1     3.          
 XU d              l2     5.          
 XL k              p1     5.          
 XU f              p2     7.          
 XL g              n1     3.          
 XU h              n2     5.          
ENDATA
