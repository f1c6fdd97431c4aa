"""Drawing text and tables on pages: fonts, column widths, and the flow of rows."""
