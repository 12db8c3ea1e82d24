"""`extend`: from arrays, tables and labelled data to the fields that `_extend` fits, and back."""

from .api import extend

__all__ = ["extend"]
