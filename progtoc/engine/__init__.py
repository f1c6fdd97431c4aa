"""From programs and their logs to program-toc.pdf. No Django here."""
