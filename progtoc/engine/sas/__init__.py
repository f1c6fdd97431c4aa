"""Reading SAS programs and logs."""
