"""Tensor splines, and the quadratic problems on them that every fit comes down to.

A fit takes three steps: choose a `SplineSpace`; add up a quadratic form from data terms
(`assembly`, `stencils`) and a `Penalty`; factorise that once, and solve it often. A
`TensorForm` spans all functions of a small space, a `SparseForm` any selection from a large one.
"""

from .axis import SplineAxis
from .penalty import MixedDifferences, Penalty, RunDifferences
from .space import SplineSpace
from .sparse_form import SparseForm
from .tensor_form import TensorFactor, TensorForm

__all__ = [
    "MixedDifferences",
    "Penalty",
    "RunDifferences",
    "SparseForm",
    "SplineAxis",
    "SplineSpace",
    "TensorFactor",
    "TensorForm",
]
