"""Reading the words of an RTF, apart from both engines that set it."""
