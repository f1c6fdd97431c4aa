"""A signed-in person at a real server, without a browser."""

import requests

SIGN_IN = """
from django.conf import settings
from django.test import Client
for name in {names!r}:
    client = Client()
    client.force_login(User.objects.get_or_create(username=name)[0])
    print(settings.SESSION_COOKIE_NAME, client.session.session_key, settings.CSRF_COOKIE_NAME)
"""
CSRF_SECRET = "a" * 32


class Visitor(requests.Session):
    def __init__(self, url, session_cookie, session_key, csrf_cookie):
        super().__init__()
        self.url = url
        self.cookies.update({session_cookie: session_key, csrf_cookie: CSRF_SECRET})
        self.headers["X-CSRFToken"] = CSRF_SECRET

    def request(self, method, path, **given):
        return super().request(method, self.url + path, timeout=300, **given)


def signed_in(installation, url, *names):
    lines = installation.shell(SIGN_IN.format(names=names)).splitlines()
    return [Visitor(url, *line.split()) for line in lines]
