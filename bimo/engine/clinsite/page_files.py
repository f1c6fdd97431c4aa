"""The files that a build leaves for the pages about its clinsite."""

TABLE = "pages/clinsite.json"
EVIDENCE = "pages/evidence.parquet"
CLASSES = "pages/classes.json"
KEYS = ["STUDYID", "SITEID", "ARM", "COHORT", "ENDPOINT"]  # by which the table and the evidence know a row
