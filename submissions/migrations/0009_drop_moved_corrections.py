"""The store holds these now."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("submissions", "0008_move_corrections")]
    operations = [migrations.RemoveField("study", "settings"), migrations.RemoveField("site", "corrections")]
