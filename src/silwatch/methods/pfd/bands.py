"""The SIL bands of the probability of failure on demand, in low-demand mode."""

from __future__ import annotations

# The lowest PFD of bands 0 to 3. Band 4 is all that lies below.
LOWER_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)


def sil_band(pfd: float) -> int:
    """The n with 10^-(n+1) ≤ PFD < 10^-n: 0 from 0.1 up, and 4 for all below 1e-4."""
    return sum(1 for limit in LOWER_LIMITS if pfd < limit)
