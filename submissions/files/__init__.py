"""Uploads, and what each file is taken for."""
