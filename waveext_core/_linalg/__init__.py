"""Convolutions, banded matrices and sparse factorisations. They know nothing of wavelets."""
