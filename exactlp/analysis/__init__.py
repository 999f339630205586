"""Exact facts about a solved model, each found by solving further LPs."""
