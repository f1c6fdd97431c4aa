"""From a CRF and its schedule of visits to acrf.pdf. No Django here."""
