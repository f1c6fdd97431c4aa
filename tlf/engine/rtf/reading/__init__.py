"""The first stage: RTF to a document."""
