"""Section 7 of the analysis data reviewer's guide (ADRG): the programs that are submitted."""
