"""Rewriting an RTF where LibreOffice would print something other than Word does."""
