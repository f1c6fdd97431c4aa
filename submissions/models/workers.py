"""The processes that run builds."""

from django.db import models


class Worker(models.Model):
    name = models.CharField(max_length=32, unique=True)  # new at each start
    machine = models.TextField()
    heard = models.DateTimeField()
    parts = models.JSONField(default=list)  # of its machine, each the JSON form of a `Part`
