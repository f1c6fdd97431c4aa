"""Joining drawn pages and ready PDFs into bookmarked files, behind a contents list."""
