"""What Word makes of dates, font names, fonts of signs and bitmaps, whichever engine sets the file."""
