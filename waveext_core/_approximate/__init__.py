"""Fitting a function on a domain, at a given resolution or to a tolerance."""
