"""Which forms are filled in at which visit, from the files that say so."""
