"""Domains: closed sets in one to three dimensions, combined with ``|``, ``&`` and ``-``."""

from .base import Domain, DomainLike
from .checks import as_bounds
from .conversion import as_domain
from .curve import Curve
from .polygon import Polygon
from .raster import Raster
from .region import Region
from .shapes import Ball, Box, Disk, Interval
from .storage import domain_from_dict

__all__ = [
    "Ball",
    "Box",
    "Curve",
    "Disk",
    "Domain",
    "DomainLike",
    "Interval",
    "Polygon",
    "Raster",
    "Region",
    "as_bounds",
    "as_domain",
    "domain_from_dict",
]
