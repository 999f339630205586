"""Files: `models/`, other solvers' `answers/`, and VIPR."""
