"""Cutting planes at the root. A separator proposes a combination of rows, and `split_cut.py` rounds it."""
