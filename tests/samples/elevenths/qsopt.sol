status = OPTIMAL
status OPTIMAL
	Value = 34/11
VARS:
x = 10/11
y = 14/11
REDUCED COST:
PI:
a = 7/11
b = 1/11
SLACK:
