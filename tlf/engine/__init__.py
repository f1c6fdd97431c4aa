"""From a folder of outputs to tlf.pdf. No Django here."""
