"""A local OpenID Connect provider that signs whatever claims a test gives it, in the shapes of three real ones."""

import base64
import json
import secrets
import threading
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENT, SECRET = "module5", "the secret"
TENANT = "11111111-2222-3333-4444-555555555555"


@cache
def private_key(name):
    return rsa.generate_private_key(65537, 2048)


def public_key(name, **fields):
    key = jwt.algorithms.RSAAlgorithm.to_jwk(private_key(name).public_key(), as_dict=True)
    return {"kty": "RSA", "n": key["n"], "e": key["e"], "kid": name, "use": "sig"} | fields


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()))
        status, answer = self.server.answer(self.path.rsplit("/", 1)[1], form, self.headers)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Provider(HTTPServer):
    path = "/plain"

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/{secrets.token_hex(4)}"  # a port may come round again
        self.issuer = self.configured_issuer = self.url + self.path
        self.keys, self.signing_key, self.header = [public_key("old", alg="RS256")], "old", {"kid": "old"}
        self.clock_ahead, self.failures = 0, {}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def shape(self, claims):
        """The ID token's claims, and the userinfo's."""
        return claims, claims

    def knows_client(self, form, headers):
        return form.get("client_secret") == SECRET

    def authorize(self, url, **claims):
        """Returns where the browser is sent back to. A claim of None is left out."""
        asked = dict(parse_qsl(urlsplit(url).query))
        now = int(time.time()) + self.clock_ahead
        if "profile" not in asked["scope"]:
            claims |= {"upn": None, "preferred_username": None}
        usual = {"iss": self.issuer, "aud": CLIENT, "iat": now, "nbf": now, "exp": now + 300, "nonce": asked["nonce"]}
        usual["auth_time"] = now if "max_age" in asked else None
        given = {name: value for name, value in (usual | claims).items() if value is not None}
        self.claims, self.user_info = self.shape(given)
        return f"{asked['redirect_uri']}?{urlencode({'state': asked['state'], 'code': 'a code'})}"

    def answer(self, endpoint, form, headers):
        if endpoint in self.failures:
            return self.failures[endpoint]
        if endpoint == "keys":
            return 200, {"keys": self.keys}
        if endpoint == "userinfo":
            return 200, self.user_info
        if endpoint != "token":
            endpoints = {f"{name}_endpoint": f"{self.url}/{name}" for name in ("authorization", "token", "userinfo")}
            return 200, {"issuer": self.issuer, "jwks_uri": f"{self.url}/keys", **endpoints}
        if not self.knows_client(form, headers):
            return 401, {"error": "invalid_client"}
        id_token = jwt.encode(self.claims, private_key(self.signing_key), "RS256", self.header)
        return 200, {"id_token": id_token, "access_token": "opaque"}


class Entra(Provider):
    """Asked by the tenant's domain. No `alg` on keys, no `email_verified`, and no address in the userinfo."""

    path = f"/{TENANT}/v2.0"

    def __init__(self):
        super().__init__()
        self.configured_issuer = f"{self.url}/example.org/v2.0/"
        self.keys = [public_key("new"), public_key("old")]

    def shape(self, claims):
        claims.pop("email_verified", None)
        return claims | {"tid": TENANT}, {"sub": claims["sub"]}


class Okta(Provider):
    """The secret goes in the header, and only the userinfo says whether the address is verified."""

    path = "/oauth2/default"

    def shape(self, claims):
        return {name: value for name, value in claims.items() if name != "email_verified"}, claims

    def knows_client(self, form, headers):
        return headers.get("Authorization") == "Basic " + base64.b64encode(f"{CLIENT}:{SECRET}".encode()).decode()


class Keycloak(Provider):
    """A key for encryption comes first, and a token has several audiences."""

    path = "/realms/example"

    def __init__(self):
        super().__init__()
        self.keys.insert(0, public_key("new", use="enc", alg="RSA-OAEP"))

    def shape(self, claims):
        return {"azp": CLIENT} | claims | {"aud": [claims["aud"], "account"]}, claims
