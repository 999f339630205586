"""Exact linear algebra. `lifting` guesses with doubles and checks in integers; the rest has no floats."""
