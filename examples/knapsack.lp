\ The relaxation packs the tent and half of the stove.
Maximize
 use: 3 tent + 2 stove
Subject To
 weight: 2 tent + 2 stove <= 3
Binary
 tent stove
End
