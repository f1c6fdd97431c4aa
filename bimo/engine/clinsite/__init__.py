"""The site-level dataset."""
