import time

from django.db import connection


def test_a_page_is_shown_though_the_time_of_the_visit_cannot_be_saved(client, django_user_model, caplog):
    client.force_login(django_user_model.objects.create_user("dana"))
    session = client.session
    session["active"] = time.time() - 120
    session.save()
    connection.cursor().execute("PRAGMA query_only = ON")
    try:
        assert client.get("/").status_code == 200
    finally:
        connection.connection.execute("PRAGMA query_only = OFF")
    assert "A session could not be saved" in caplog.text
