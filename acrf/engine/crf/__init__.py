"""Reading the CRF: its pages, and all that is known of it before a bookmark is written."""
