from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("submissions", "0014_mail_and_authors_of_reasons"),
        ("submissions", "0014_progress_of_a_survey"),
    ]
