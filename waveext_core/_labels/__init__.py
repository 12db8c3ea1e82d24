"""Labelled data, and what its names, attributes, dates and columns mean, wherever it came from."""
