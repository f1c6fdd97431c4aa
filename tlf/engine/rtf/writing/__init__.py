"""The third stage: pages to PDF."""
