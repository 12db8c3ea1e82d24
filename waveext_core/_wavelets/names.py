"""Wavelet names, as people type them."""

from __future__ import annotations

import re

from .._base.errors import InputError

DAUBECHIES = tuple(f"db{order}" for order in range(1, 11))
CDF = tuple(f"cdf{p}{q}" for p in range(1, 7) for q in range(1, 7) if (p + q) % 2 == 0)

# The other `bior` wavelets of PyWavelets and MATLAB split the same product filter differently,
# so their father function is no B-spline.
_NOT_SPLINES = ("bior44", "bior55")
_ALIASES = {"haar": "db1", "sym2": "db2", "sym3": "db3"} | {
    f"bior{name[3:]}": name for name in CDF if name[3] in "123" and name[4] in "123456"
}
_CHOICES = f"Choose db1 to db10, haar, or one of {', '.join(CDF)}."


def canonical_name(name: object) -> str:
    """``"DB4"`` gives ``"db4"``; ``"cdf3.3"`` and ``"bior3.3"`` give ``"cdf33"``."""
    if not isinstance(name, str):
        raise InputError(
            f"wavelet must be a name, not {type(name).__name__}. {_CHOICES}", "wavelet"
        )
    shown = repr(name[:40])
    if re.search(r"cdf\D*\d\s*/\s*\d", name, re.IGNORECASE):
        raise InputError(
            f"Wavelet {shown} counts filter taps, but names here give the two orders: "
            f"CDF 5/3 is cdf22, and CDF 9/7 is not a spline wavelet. {_CHOICES}",
            "wavelet",
        )
    compact = re.sub(r"[\s._,()-]", "", name.lower()).replace("daubechies", "db")
    compact = _ALIASES.get(compact, compact)
    if compact in DAUBECHIES or compact in CDF:
        return compact
    reason = ""
    if compact in _NOT_SPLINES:
        reason = f" It is not the spline wavelet cdf{compact[4:]}, despite the same orders."
    elif re.fullmatch("cdf[1-6][1-6]", compact):
        reason = " The two orders of a CDF wavelet are both even or both odd."
    raise InputError(f"Unknown wavelet {shown}.{reason} {_CHOICES}", "wavelet")
