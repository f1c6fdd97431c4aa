"""Turning each kind of output into a PDF, and proving that it says the same."""
