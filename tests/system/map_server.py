"""An `ultractl map` on a free port of loopback."""

import json
from contextlib import closing
from functools import cached_property
from http.client import HTTPConnection
from urllib.parse import urlsplit

from programs import PATIENCE, Process


class MapServer(Process):
    def __init__(self, server, *arguments):
        """The server is gRPC's address, or HTTP's URL."""
        source = "--api" if "://" in server else "--server"
        super().__init__("ultractl", "map", source, server, "--port", 0, "--log-format", "json", *arguments)

    @cached_property
    def url(self):
        return self.wait_for_log("serving the map")["url"]

    @property
    def port(self):
        return urlsplit(self.url).port

    def request(self, method, path, body=None, headers=None):
        """Returns the status, the headers and the body."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return reply.status, reply.headers, reply.read()

    def call(self, method, message, headers=None):
        """Sends bytes as they are, and anything else as JSON. Returns the status and the parsed reply."""
        body = message if isinstance(message, bytes) else json.dumps(message)
        headers = {"Content-Type": "application/json"} | (headers or {})
        status, _, reply = self.request("POST", f"/ultra.v1.{method}", body, headers)
        return status, json.loads(reply)
