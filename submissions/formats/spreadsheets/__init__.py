"""Workbooks and CSV files as people save them, read as text; and the workbooks that we write."""
