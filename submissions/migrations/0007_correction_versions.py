"""The store of corrections. The next two migrations fill it and drop the columns that it replaces."""

from django.conf import settings
from django.db import migrations, models
from django.utils import timezone


class Migration(migrations.Migration):
    dependencies = [
        ("submissions", "0006_mark_trials_and_edits"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]
    operations = [
        migrations.CreateModel(
            "CorrectionVersion",
            [
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("study", models.ForeignKey("submissions.study", models.CASCADE, related_name="correction_versions")),
                (
                    "site",
                    models.ForeignKey(
                        "submissions.site", models.CASCADE, null=True, related_name="correction_versions"
                    ),
                ),
                ("name", models.TextField()),
                ("content", models.JSONField(null=True)),
                ("saved_by", models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")),
                ("saved", models.DateTimeField(default=timezone.now, null=True)),
            ],
            options={"ordering": ["id"]},
        )
    ]
