"""Printing: sorting the records, fitting them to the page, drawing each site and binding the files."""
