"""The fixture `bucket`: a new bucket on a real S3 server, behind a relay that records requests and can spoil them.

Programs take `bucket.url` as their store, with `bucket.env` in their environment. Set `bucket.fault` to a function
of the request: it returns None to let the request through, a Reply such as SLOW_DOWN, or HANG_UP. It may also sleep.
"""

import base64
import hmac
import http.client
import re
import subprocess
import sys
import uuid
from email.utils import formatdate
from pathlib import Path

import pytest
from web import Reply, WebServer

KEY_ID, SECRET = "test:tester", "not-a-secret"
SLOW_DOWN = Reply(503, b"<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>")


class Bucket:
    def __init__(self, server_port, cache_home):
        self.server_port = server_port
        self.name = f"b{uuid.uuid4().hex[:12]}"
        self.url = f"s3://{self.name}/ultra"
        self.fault = None
        self.relay = WebServer(lambda request: (self.fault and self.fault(request)) or self.forward(request))
        self.requests = self.relay.requests
        self.env = {
            "AWS_ENDPOINT_URL": self.relay.url,
            "AWS_ACCESS_KEY_ID": KEY_ID,
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_REGION": "us-east-1",
            "XDG_CACHE_HOME": str(cache_home),
            "no_proxy": "*",
        }
        self._signed("PUT", "")

    def _send(self, method, path, headers, body):
        connection = http.client.HTTPConnection("127.0.0.1", self.server_port, timeout=120)
        try:
            connection.request(method, path, body, headers)
            reply = connection.getresponse()
            kept = {name: reply.headers[name] for name in ("Content-Length", "ETag") if name in reply.headers}
            return Reply(reply.status, reply.read(), kept)
        finally:
            connection.close()

    def forward(self, request):
        """The real server's reply."""
        headers = {name: value for name, value in request.headers.items() if name != "Expect"}
        return self._send(request.method, request.path, headers, request.body)

    def _signed(self, method, key, body=b"", query=""):
        date, path = formatdate(usegmt=True), f"/{self.name}/{key}"
        signature = base64.b64encode(hmac.digest(SECRET.encode(), f"{method}\n\n\n{date}\n{path}".encode(), "sha1"))
        headers = {"Date": date, "Authorization": f"AWS {KEY_ID}:{signature.decode()}"}
        reply = self._send(method, path + query, headers, body)
        assert reply.status < 300, reply
        return reply.body

    # These go past the relay. Keys are below the store's prefix, such as "default/channels/live".
    def read(self, key):
        return self._signed("GET", f"ultra/{key}")

    def write(self, key, value):
        self._signed("PUT", f"ultra/{key}", value)

    def delete(self, key):
        self._signed("DELETE", f"ultra/{key}")

    def list(self, prefix=""):
        listing = self._signed("GET", "", query=f"?prefix=ultra/{prefix}").decode()
        return re.findall("<Key>ultra/(.*?)</Key>", listing)


@pytest.fixture(scope="session")
def s3_port(tmp_path_factory):
    command = [sys.executable, Path(__file__).with_name("s3_server.py"), tmp_path_factory.mktemp("s3")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        yield int(server.stdout.readline())


@pytest.fixture
def bucket(s3_port, tmp_path):
    bucket = Bucket(s3_port, tmp_path / "cache-home")
    with bucket.relay:
        yield bucket
