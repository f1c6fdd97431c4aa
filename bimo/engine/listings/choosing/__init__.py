"""Choosing the listings: their numbers, datasets, populations, columns and footnotes."""
