"""Fits as functions: evaluate, differentiate, integrate, compress, store and plot."""
