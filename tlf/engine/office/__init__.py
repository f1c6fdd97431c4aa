"""Converting RTF and Word files with LibreOffice."""
