"""Probability of failure on demand."""
