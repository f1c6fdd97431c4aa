"""Comparing each converted PDF with its source."""
