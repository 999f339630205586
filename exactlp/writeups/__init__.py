"""Proofs for people."""
