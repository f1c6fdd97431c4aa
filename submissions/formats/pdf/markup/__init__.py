"""Comments as a PDF holds them: markup annotations, with their replies and states."""
