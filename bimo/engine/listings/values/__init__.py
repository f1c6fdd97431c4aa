"""Working out what each cell says, from whichever variables the study has."""
