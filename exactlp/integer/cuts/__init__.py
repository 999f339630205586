"""Cutting planes at the root. A separator proposes a cut in floats, and `cases.py` makes it exact."""
