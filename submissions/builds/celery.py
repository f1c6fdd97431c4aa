"""The Celery application, which wakes the workers."""

from celery import Celery

app = Celery("module5", include=["submissions.builds.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")
