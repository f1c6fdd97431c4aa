"""XPT, sas7bdat, Dataset-JSON, CSV and Parquet, all read into one shape."""
