"""Fields and outlines in files: read from a path or from uploaded bytes, and written back.

A reader only decodes. What names, attributes and columns mean is decided in `_labels`.
"""

from .._labels.notes import ChoiceError
from .formats import FIELD_SUFFIXES, read_fields
from .outlines import DOMAIN_SUFFIXES, read_domain
from .points import Points, read_points
from .writing import fields_to_bytes, write_fields

__all__ = [
    "DOMAIN_SUFFIXES",
    "FIELD_SUFFIXES",
    "ChoiceError",
    "Points",
    "fields_to_bytes",
    "read_domain",
    "read_fields",
    "read_points",
    "write_fields",
]
