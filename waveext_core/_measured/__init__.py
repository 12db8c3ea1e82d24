"""The route of measured data for the command and the dashboard: read, fill and write.

It joins the readers and writers of `_files` to the plans of `_fill`, which `extend` uses too.
"""

from .gridding import Survey
from .measurements import Measurements

__all__ = ["Measurements", "Survey"]
