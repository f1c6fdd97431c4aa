"""The financial disclosure (FDF) workbook: investigators, addresses and amounts."""
