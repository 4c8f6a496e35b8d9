"""Calls ultra-query over HTTP, with Python's own client or with bare bytes."""

import gzip
import json
import socket
import struct
from email.message import Message
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from typing import NamedTuple

from api import MORNING, place
from programs import PATIENCE

ANY_PORT = ("--http", "127.0.0.1:0")
ROUTE, BATCH, STREAM, DESCRIBE = (
    f"/ultra.v1.RouterService/{name}" for name in ("Route", "RouteBatch", "RouteStream", "Describe")
)
MATRIX = "/ultra.v1.AnalysisService/Matrix"
TRIP = {"origin": {"stopId": "harbour"}, "destination": {"stopId": "observatory"}, "departAt": MORNING}


def matrix_request(rows, columns):
    places = [place((40 + i % 90 * 0.0002, -8 + i % 83 * 0.0005)) for i in range(max(rows, columns))]
    return {"origins": places[:rows], "destinations": places[:columns], "departAt": MORNING}


FROM_THE_STREET = TRIP | {"origin": {"position": {"lat": 40.00123456789, "lon": -7.9991}}}
# The requests of one call to each method.
QUESTIONS = {
    "RouterService/Route": [FROM_THE_STREET | {"window": "900s", "options": {"lessWalking": True, "directions": True}}],
    "RouterService/RouteBatch": [{"requests": [TRIP, {}, FROM_THE_STREET]}],
    "RouterService/RouteStream": [TRIP, {}, TRIP | {"options": {"avoidModes": ["MODE_TRAM"]}}],
    "RouterService/Describe": [{}],
    "StopService/SearchStops": [{"name": "são", "near": {"lat": 40, "lon": -8}}],
    "StopService/Departures": [{"stopId": "central", "time": MORNING, "limit": 5}],
    "StopService/Trip": [{"tripId": "T1-out-0800", "serviceDate": "2024-10-30"}],
    "StopService/Lines": [{"stopId": "harbour"}],
    "AnalysisService/Isochrone": [{"place": TRIP["origin"], "arriveBy": MORNING, "cutoffSeconds": [300, 900]}],
    "AnalysisService/Matrix": [matrix_request(3, 4) | {"window": "300s", "cutoffSeconds": 60}],
}


def envelope(message, flags=0):
    return struct.pack(">BI", flags, len(message)) + message


class Reply(NamedTuple):
    status: int
    headers: Message
    raw: bytes

    @property
    def body(self):
        return gzip.decompress(self.raw) if self.headers["Content-Encoding"] == "gzip" else self.raw

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def lines(self):
        return [json.loads(line) for line in self.body.splitlines()]

    @property
    def envelopes(self):
        """The flags and the message of each."""
        found, rest = [], self.body
        while rest:
            flags, size = struct.unpack_from(">BI", rest)
            message, rest = rest[5 : 5 + size], rest[5 + size :]
            found.append((flags, gzip.decompress(message) if flags & 1 else message))
        return found

    def refusal(self):
        assert self.headers["Content-Type"] == "application/json"
        return self.status, self.json["code"], self.json["message"]


def reply_of(response):
    return Reply(response.status, response.headers, response.read())


class Connection:
    def __init__(self, server, tls=None):
        address = server.http_address
        self.http = HTTPSConnection(address, context=tls) if tls else HTTPConnection(address)
        self.http.timeout = PATIENCE

    def __del__(self):
        self.http.close()

    def send(self, path, message=None, headers=None, method="POST"):
        """A dict or a list goes as JSON, an iterator in chunks, and bytes as they are."""
        body = json.dumps(message) if isinstance(message, dict | list) else message
        self.http.request(method, path, body, {"Content-Type": "application/json"} | (headers or {}))
        return self

    def reply(self):
        return reply_of(self.http.getresponse())

    def call(self, *arguments, **options):
        return self.send(*arguments, **options).reply()

    def get(self, path, headers=None):
        return self.call(path, headers=headers, method="GET")


def dial(server, first_bytes=b""):
    host, port = server.http_address.split(":")
    line = socket.create_connection((host, int(port)), PATIENCE)
    line.sendall(first_bytes)
    return line


def head(path, *headers):
    lines = [f"POST {path} HTTP/1.1", "Host: x", "Content-Type: application/json", *headers, "", ""]
    return "\r\n".join(lines).encode()


def whole(path, message, *headers):
    body = json.dumps(message).encode()
    return head(path, f"Content-Length: {len(body)}", *headers) + body


def read_reply(line):
    with HTTPResponse(line) as response:
        response.begin()
        return reply_of(response)
