"""The second stage: a document to pages. Lengths are in points, and y runs down the page."""
