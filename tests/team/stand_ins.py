"""An S3 that fails to order, a mail server, and certificates for them."""

import socket
import ssl
import struct
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler


def certificate(folder, name="IP:127.0.0.1"):
    """Self-signed, so it is its own authority. Returns the paths of the certificate and its key."""
    folder.mkdir(exist_ok=True)
    paths = folder / "certificate.pem", folder / "key.pem"
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    command += ["-subj", "/CN=tests", "-addext", f"subjectAltName={name}", "-out", paths[0], "-keyout", paths[1]]
    subprocess.run(command, check=True, capture_output=True)
    return paths


@contextmanager
def serving(handler, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.objects, server.faults, server.denied = {}, [], set()
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class S3(BaseHTTPRequestHandler):
    """A bucket that may not be listed, so a missing key gives 403. Each of `faults` spoils one request."""

    protocol_version = "HTTP/1.1"

    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.faults.pop(0) if self.server.faults else None
        is_missing = self.command != "PUT" and self.path not in self.server.objects
        if fault in ("reset", "silence"):
            self.break_off(fault)
        elif fault not in (None, "cut"):
            self.refuse(*fault)
        elif is_missing or self.command in self.server.denied:
            self.refuse(403, "AccessDenied")
        elif self.command == "PUT":
            self.server.objects[self.path] = body
            self.answer(200, b"")
        else:
            self.answer(200, self.server.objects[self.path], is_cut=fault == "cut")

    do_GET = do_HEAD = do_PUT = serve

    def break_off(self, fault):
        self.close_connection = True
        if fault == "silence":
            with suppress(OSError):
                self.rfile.read()  # until the client gives up
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def refuse(self, status, code):
        self.answer(status, f"<Error><Code>{code}</Code><Message>No</Message></Error>".encode())

    def answer(self, status, body, is_cut=False):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.close_connection = is_cut
        if self.command != "HEAD":
            self.wfile.write(body[:1] if is_cut else body)

    def log_message(self, *_):
        pass


class Mail(StreamRequestHandler):
    """Greets, offers STARTTLS, and agrees to whatever follows it."""

    def handle(self):
        self.wfile.write(b"220 mail\r\n")
        for reply in b"250-mail\r\n250 STARTTLS\r\n", b"220 go on\r\n":
            self.rfile.readline()
            self.wfile.write(reply)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*self.server.certificate)
        with suppress(OSError), context.wrap_socket(self.connection, server_side=True) as secured:
            while secured.recv(1000):
                secured.sendall(b"221 bye\r\n")
