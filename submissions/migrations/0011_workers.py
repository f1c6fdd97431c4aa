"""Workers say that they are alive, and a build knows which one has it."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("submissions", "0010_sign_on_links"),
    ]

    operations = [
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=32, unique=True)),
                ("machine", models.TextField()),
                ("heard", models.DateTimeField()),
                ("parts", models.JSONField(default=list)),
            ],
        ),
        migrations.AddField(
            model_name="build",
            name="worker",
            field=models.CharField(blank=True, default="", db_default="", max_length=32),
        ),
    ]
