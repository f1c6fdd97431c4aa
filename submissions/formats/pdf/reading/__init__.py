"""Reading PDFs: their text, links, fonts and pictures, and reading back what we wrote."""
