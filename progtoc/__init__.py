"""The table of contents of the submitted programs."""
