"""The annotated CRF, bookmarked by visit, form and domain."""
