"""Putting the package together, with its summaries and the draft reviewer's guide."""
