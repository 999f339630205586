# Solution for model z
# Objective value = 4.3113333333333333e+02
x1 300
x2 9.3666666666666671e+01
averyveryverylongname 0
