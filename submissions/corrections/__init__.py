"""What people correct in the browser: one store of its versions, and one check that nobody else got there first."""
