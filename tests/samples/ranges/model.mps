NAME r
ROWS
 N obj
 G g1
 G g2
 L l1
 L l2
 E p1
 E p2
 E n1
 E n2
COLUMNS
 a obj 1 g1 1
 b obj -1 g2 1
 c obj 1 l1 1
 d obj -1 l2 1
 k obj 1 p1 1
 f obj -1 p2 1
 g obj 1 n1 1
 h obj -1 n2 1
RHS
 r g1 5 g2 5
 r l1 5 l2 5
 r p1 5 p2 5
 r n1 5 n2 5
RANGES
 r g1 2 g2 2
 r l1 2 l2 2
 r p1 2 p2 2
 r n1 -2 n2 -2
ENDATA
