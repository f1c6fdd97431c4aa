import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("submissions", "0013_review_in_the_browser"),
    ]

    operations = [
        migrations.AddField(
            model_name="finding",
            name="records",
            field=models.JSONField(default=dict),
        ),
        migrations.CreateModel(
            name="Precheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fingerprint", models.CharField(max_length=64)),
                ("errors", models.PositiveIntegerField()),
                ("first_error", models.TextField(blank=True)),
                (
                    "deliverable",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="precheck",
                        to="submissions.deliverable",
                    ),
                ),
            ],
        ),
    ]
