"""Files and options in, files and findings out. Nothing here imports Django or Celery."""
