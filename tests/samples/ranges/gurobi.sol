# Solution for model r
# Objective value = -8
a 5
b 7
c 3
d 5
k 5
f 7
g 3
h 5
MPS_Rgg1 0
MPS_Rgg2 2
MPS_Rgl1 2
MPS_Rgl2 0
MPS_Rgp1 2
MPS_Rgp2 0
MPS_Rgn1 2
MPS_Rgn2 0
