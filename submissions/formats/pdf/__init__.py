"""Drawing tables, joining PDFs behind a contents list, and reading the result back."""
