"""Someone at a running installation, who reads its pages and sends their forms as a browser would."""

import io
import zipfile
from urllib.parse import urljoin

import lxml.html
import requests

from tests.team.services import Api

USERNAME, PASSWORD = "lead", "example-only-pass-1"  # the account in every release's samples


class Visitor:
    def __init__(self, url):
        self.url, self.session = url, requests.Session()

    def get(self, address):
        answer = self.session.get(urljoin(self.url, address), timeout=120)
        assert answer.ok, f"{address}: {answer.status_code}"
        return answer

    def page(self, address):
        return _parsed(self.get(address))

    def text(self, address):
        """The page's words, with what its fields hold."""
        page = self.page(address)
        return " ".join(" ".join([*page.itertext(), *page.xpath("//input/@value")]).split())

    def link(self, address, words):
        """Where the page's link with these words, or this label, leads."""
        return self.page(address).xpath("//a[normalize-space()=$words or @aria-label=$words]/@href", words=words)[0]

    def send(self, address, button, changes=None):
        """Press the button, with its form filled as the page has it but for `changes`. None clears a box."""
        pressed = self.page(address).xpath("//button[normalize-space()=$words]", words=button)[0]
        form, changes = next(pressed.iterancestors("form")), changes or {}
        assert set(changes) <= set(form.inputs.keys()), list(form.inputs.keys())
        fields = [(name, value) for name, value in form.form_values() if name not in changes]
        fields += changes.items()
        if pressed.get("name"):
            fields.append((pressed.get("name"), pressed.get("value", "")))
        answer = self.session.post(form.action or form.base_url, fields, timeout=120)
        assert answer.ok, f"{address}: {answer.status_code}"
        return _parsed(answer)

    def sign_in(self):
        self.send("/sign-in/", "Sign in", {"username": USERNAME, "password": PASSWORD})
        return self

    def api(self):
        """With a token that is made on the account page."""
        words = " ".join(self.send("/account/", "Make a token", {"name": "Samples"}).itertext()).split()
        return Api(self.url, next(word for word in words if word.startswith("m5_")))

    def unzipped(self, address):
        with zipfile.ZipFile(io.BytesIO(self.get(address).content)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}


def _parsed(answer):
    page = lxml.html.fromstring(answer.text, base_url=answer.url)
    page.make_links_absolute()
    return page
