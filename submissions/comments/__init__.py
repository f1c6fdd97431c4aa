"""Comments on pages and findings, in the browser and from Acrobat."""
