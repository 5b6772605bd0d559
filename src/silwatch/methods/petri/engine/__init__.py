"""The engine, compiled by Numba. Nothing outside this package needs Numba."""
