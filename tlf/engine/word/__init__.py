"""What Word makes of dates, font names and fonts of signs, whichever engine sets the file."""
