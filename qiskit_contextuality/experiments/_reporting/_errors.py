"""Error bars and p-values of counted shots."""

from typing import Any

# No p-value is 0, so one that underflows is rounded up.
SMALLEST_P_VALUE = 1e-300


def binomial_variance(hits: Any, shots: Any) -> Any:
    """Return the variance of a measured share.

    The share is estimated under Jeffreys's prior, so the variance is not 0 even if all shots agree.
    """
    share = (hits + 0.5) / (shots + 1)
    return share * (1 - share) / shots
