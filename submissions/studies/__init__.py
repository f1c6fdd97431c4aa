"""The dashboard and a study's pages."""
