"""Formulas as people type them, parsed against a whitelist. Nothing is passed to ``eval``."""

from .formula import Formula, free_letters, parse_condition, parse_formula
from .letters import formula_source, with_values
from .tokens import MAX_LENGTH, FormulaError

__all__ = [
    "MAX_LENGTH",
    "Formula",
    "FormulaError",
    "formula_source",
    "free_letters",
    "parse_condition",
    "parse_formula",
    "with_values",
]
