from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("submissions", "0013_review_in_the_browser"),
    ]

    operations = [
        migrations.AddField(
            model_name="survey",
            name="percent",
            field=models.PositiveSmallIntegerField(default=0),
        ),
    ]
