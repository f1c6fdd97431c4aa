from django.contrib.auth.models import User

from submissions.accounts.first import first_account_path
from tests.installation import PASSWORD


def form(name):
    return {"username": name, "password1": PASSWORD, "password2": PASSWORD}


def test_the_link_works_once_and_cannot_be_guessed(client):
    link = first_account_path()
    assert client.post("/welcome/guess/", form("mallory")).status_code == 404
    client.post(link, form("dana"))
    client.logout()
    client.post(link, form("mallory"))
    assert [user.username for user in User.objects.all()] == ["dana"]
    assert first_account_path() == ""
