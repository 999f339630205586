"""Branch and bound for integer programs. `portfolio.py` is the way in.

The search only proposes steps. Each goes to the checker at once, and one that is rejected is replaced by a
more careful one, so floats and HiGHS can cost time but never truth.
"""
