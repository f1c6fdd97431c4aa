"""Making a PDF of each output, whatever its format."""
