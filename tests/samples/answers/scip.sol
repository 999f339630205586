objective value:                     431.133333333333
x1                                                300 	(obj:1)
x2                                   93.6666666666667 	(obj:1.4)
