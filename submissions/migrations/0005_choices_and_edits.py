import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("submissions", "0004_audit_pool")]
    operations = [
        migrations.AddField("storedfile", "is_edited", models.BooleanField(default=False)),
        migrations.AddField("storedfile", "seen_in", models.CharField(blank=True, max_length=64)),
        migrations.AddField(
            "storedfile",
            "replaces",
            models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="submissions.storedfile"
            ),
        ),
        migrations.AlterField(
            "storedfile",
            "state",
            models.CharField(
                choices=[
                    ("current", "In use"),
                    ("pending", "Not accepted"),
                    ("replaced", "Replaced"),
                    ("removed", "Removed"),
                    ("held", "Awaits a choice"),
                    ("declined", "Not chosen"),
                ],
                default="current",
                max_length=10,
            ),
        ),
    ]
