"""Setting RTF as Word does: RTF to a document, the document to pages, the pages to PDF."""
