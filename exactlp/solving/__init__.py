"""From a model to a proven Solution: the driver, and the ways to call it."""
