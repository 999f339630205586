"""A linear program and its evidence, as immutable data."""
