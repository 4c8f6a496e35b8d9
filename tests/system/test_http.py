"""The API over HTTP: its answers, its forms and its errors. test_http_clients.py has the connections."""

import base64
import gzip
import json
import subprocess
import sys
from urllib.parse import quote, urlencode

import pytest
from api import MORNING, generated, router_pb2
from google.protobuf import descriptor_pool, json_format, symbol_database
from http_api import (
    ANY_PORT,
    BATCH,
    DESCRIBE,
    MATRIX,
    QUESTIONS,
    ROUTE,
    STREAM,
    TRIP,
    Connection,
    envelope,
    matrix_request,
)
from inline_feed import write_feed
from programs import PATIENCE, ROOT, run
from town import build

GZIP = {"Content-Encoding": "gzip", "Accept-Encoding": "br, gzip;q=0.5"}


@pytest.fixture
def http(town_server):
    return Connection(town_server)


def types_of(name):
    generated("ultra.v1.stops_pb2"), generated("ultra.v1.analysis_pb2")
    service, method = name.split("/")
    found = descriptor_pool.Default().FindServiceByName(f"ultra.v1.{service}").methods_by_name[method]
    return [symbol_database.Default().GetSymbol(each.full_name) for each in (found.input_type, found.output_type)]


def without_empty_texts(value):
    if isinstance(value, dict):
        return {name: without_empty_texts(inner) for name, inner in value.items() if inner != ""}
    return list(map(without_empty_texts, value)) if isinstance(value, list) else value


def json_of(message):
    return without_empty_texts(json_format.MessageToDict(message, including_default_value_fields=True))


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_form_gives_the_answers_of_grpc(town_server, http, name):
    path, (request_type, reply_type) = f"/ultra.v1.{name}", types_of(name)
    texts = [json.dumps(question).encode() for question in QUESTIONS[name]]
    packed = [json_format.Parse(text, request_type()).SerializeToString() for text in texts]
    replies = list(town_server.client.channel.stream_stream(path)(iter(packed), timeout=PATIENCE))
    expected = [json_of(reply_type.FromString(reply)) for reply in replies]

    assert http.call(path, b"\n".join(texts)).lines == expected
    assert http.call(path, gzip.compress(b"\r\n\r\n".join(texts)), GZIP).lines == expected
    assert http.call(path, (bytes([byte]) for byte in b"\n".join(texts))).lines == expected
    assert http.get(f"{path}?" + urlencode({"encoding": "json", "message": b"\n".join(texts)})).lines == expected
    if path in (STREAM, MATRIX):
        sent = http.call(path, b"".join(map(envelope, packed)), {"Content-Type": "application/connect+proto"})
        assert sent.envelopes == [(0, reply) for reply in replies] + [(2, b"{}")]
        headers = dict.fromkeys(["Connect-Content-Encoding", "Connect-Accept-Encoding"], "gzip")
        body = b"".join(envelope(gzip.compress(text), 1) for text in texts)
        sent = http.call(path, body, headers | {"Content-Type": "application/connect+json"})
        assert [json.loads(message) for _, message in sent.envelopes] == [*expected, {}]
    else:
        assert [http.call(path, packed[0], {"Content-Type": "application/proto"}).body] == replies
        message = base64.urlsafe_b64encode(gzip.compress(packed[0])).decode().rstrip("=")
        query = f"connect=v1&base64=1&compression=gzip&encoding=proto&message={message}"
        assert [http.get(f"{path}?{query}").body] == replies


def test_the_questions_cover_every_method(http):
    assert set(http.get("/openapi.json").json["paths"]) == {f"/ultra.v1.{name}" for name in QUESTIONS}


def test_the_openapi_file_is_current_and_served(http, tmp_path):
    subprocess.run([sys.executable, ROOT / "deploy/openapi.py", tmp_path / "openapi.json"], check=True)
    kept = (ROOT / "proto/openapi.json").read_bytes()
    assert (kept == (tmp_path / "openapi.json").read_bytes()) is True, "run deploy/openapi.py"
    assert http.get("/openapi.json").json == json.loads(kept)


def test_replies_fit_the_openapi_file(http):
    document = http.get("/openapi.json").json
    kinds = {"object": dict, "array": list, "string": str, "integer": int, "number": float, "boolean": bool}

    def check(value, schema):
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].split("/")[-1]]
        assert type(value) is kinds[schema["type"]] and value in schema.get("enum", [value])
        for name, inner in value.items() if isinstance(value, dict) else ():
            check(inner, schema["properties"][name])
        for inner in value if isinstance(value, list) else ():
            check(inner, schema["items"])

    for name, questions in QUESTIONS.items():
        responses = document["paths"][f"/ultra.v1.{name}"]["post"]["responses"]
        for reply in http.call(f"/ultra.v1.{name}", questions[0]), http.call(f"/ultra.v1.{name}", b"", method="PUT"):
            content = responses["200" if reply.status == 200 else "default"]["content"]
            check(reply.lines[0], content[reply.headers["Content-Type"]]["schema"])


def test_ultractl_prints_the_same_json(town_server, http):
    question = ("--from", "stop:harbour", "--to", "stop:observatory", "--depart", MORNING, "--json")
    printed = run("ultractl", "route", "--server", town_server.address, *question).stdout
    assert json.loads(printed) == http.call(ROUTE, TRIP).json


def test_names_from_a_feed_come_back_as_they_are(serve, tmp_path):
    name = 'a "b" \\ </script> é 東京 🚋 and enough plain letters'
    feed = write_feed(tmp_path / "feed", "t: A 08:00:00, B 08:10:00")
    quoted = name.replace('"', '""')
    (feed / "stops.txt").write_text(f'stop_id,stop_name,stop_lat,stop_lon\nA,"{quoted}",0.0000001,-0.5\nB,b,0.1,0\n')
    build(tmp_path / "store", "--gtfs", feed, "--from", "2021-06-01", "--days", 1)
    http = Connection(serve(tmp_path / "store", *ANY_PORT))
    [stop] = http.call("/ultra.v1.StopService/SearchStops", {"name": "enough"}).json["stops"]
    assert stop["location"] == {"stopId": "A", "name": name, "position": {"lat": 1e-7, "lon": -0.5}}
    odd = 'x\x01\x1f\n\t"\\\x7f'
    assert odd in http.call(ROUTE, TRIP | {"region": odd}).json["message"]


@pytest.mark.parametrize(
    "other",
    [
        {"origin": {"stop_id": "harbour"}, "arriveBy": None, "via": [], "profile": ""},
        {"departAt": "2024-10-30T09:30:00+01:30"},
        {"departAt": "2024-10-30t07:59:59.000000001z"},
        {"options": {"maxTrips": "7", "max_journeys": 0.0, "speedKmh": "0e0", "avoidModes": [9, "MODE_AIR"]}},
        {"window": "0.000s"},
    ],
)
def test_takes_each_spelling_that_protobuf_allows(http, other):
    assert http.call(ROUTE, TRIP | other).json == http.call(ROUTE, TRIP).json


def test_takes_a_file_as_windows_saves_it(http):
    saved = json.dumps(TRIP, indent=2).replace("\n", "\r\n").encode("utf-8-sig")
    assert http.call(ROUTE, saved, {"Content-Type": "Application/JSON; charset=UTF-8"}).json["journeys"]


@pytest.mark.parametrize(
    ("message", "error"),
    [
        (b"", "the request is not JSON: it is empty"),
        (b'{\n"origin": }', "the request is not JSON: unexpected token near '}', at line 2, column 11"),
        (b"{} {}", "the request is not JSON: end of file expected"),
        (b'{"region": "\xff"}', "the request is not JSON: unable to decode byte 0xff"),
        (b'{"region": "a\\u0000b"}', "the request is not JSON: a text holds a NUL"),
        (b'{"region": "\\ud800"}', "the request is not JSON: invalid Unicode"),
        (b'{"region": "a", "region": "b"}', "the request is not JSON: duplicate object key"),
        (b"[" * 60000, "the request is not JSON: maximum parsing depth"),
        ([], "expected an object"),
        (TRIP | {"colour": None}, 'RouteRequest has no field "colour"'),
        (TRIP | {"via": [{"place": TRIP["origin"]}, {"place": {"id": 1}}]}, 'via[1].place: Place has no field "id"'),
        (TRIP | {"via": [None]}, "via[0]: expected an object"),
        (TRIP | {"via": {}}, "via: expected a list"),
        (TRIP | {"depart_at": MORNING}, "departAt is given twice"),
        (TRIP | {"arriveBy": MORNING}, "give departAt or arriveBy, not both"),
        (TRIP | {"window": 60}, 'window: expected seconds such as "1800s"'),
        (TRIP | {"window": "1h"}, "window: expected seconds"),
        (TRIP | {"window": "9" * 30 + "s"}, "window: expected seconds"),
        (TRIP | {"window": "-0.5s"}, "window: it is not"),
        (TRIP | {"departAt": "2024-10-30T08:00:00"}, "departAt: expected a time such as"),
        (TRIP | {"departAt": "2024-02-30T08:00:00Z"}, "departAt: expected a time"),
        (TRIP | {"departAt": "0001-01-01T00:00:00+01:00"}, "departAt: expected a time"),
        (TRIP | {"region": 1}, "region: expected a string"),
        (TRIP | {"options": {"maxTrips": -1}}, "options.maxTrips: expected a whole number from 0 to 4294967295"),
        (TRIP | {"options": {"maxTrips": 2**32}}, "options.maxTrips: expected a whole number"),
        (TRIP | {"options": {"maxTrips": "-1"}}, "options.maxTrips: expected a whole number"),
        (TRIP | {"options": {"maxTrips": 1.5}}, "options.maxTrips: expected a whole number"),
        (TRIP | {"options": {"wheelchair": "true"}}, "options.wheelchair: expected true or false"),
        (TRIP | {"options": {"avoidModes": ["TRAM"]}}, "options.avoidModes[0]: expected one of MODE_UNSPECIFIED, MODE"),
        (TRIP | {"origin": {"position": {"lat": "40,1"}}}, "origin.position.lat: expected a number"),
        (TRIP | {"origin": {"position": {"lat": "NaN"}}}, "origin.position.lat: nan is not from -90 to 90"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_a_bad_request_gets_its_cause_and_the_connection_goes_on(town_server, http, message, error):
    status, code, text = http.call(ROUTE, message).refusal()
    assert (status, code, text[: len(error)]) == (400, "invalid_argument", error)
    assert http.http.sock and http.call(ROUTE, TRIP).status == 200
    assert "GLib" not in town_server.output


@pytest.mark.parametrize(
    ("method", "path", "message", "headers", "expected"),
    [
        ("POST", ROUTE, TRIP | {"region": "x"}, {}, (404, "not_found", 'there is no "x"')),
        ("POST", ROUTE, TRIP | {"departAt": "2031-01-01T08:00:00Z"}, {}, (400, "out_of_range", "2024-10-30")),
        ("POST", ROUTE, TRIP, {"Connect-Timeout-Ms": "0"}, (504, "deadline_exceeded", "deadline passed")),
        ("POST", ROUTE, TRIP, {"Connect-Timeout-Ms": "1s"}, (400, "invalid_argument", "Connect-Timeout-Ms")),
        ("POST", ROUTE, TRIP, {"Connect-Protocol-Version": "2"}, (400, "invalid_argument", "must be 1")),
        ("POST", ROUTE, TRIP, {"Content-Type": "text/plain"}, (415, "invalid_argument", "application/json")),
        ("POST", ROUTE, TRIP, {"Content-Type": "application/connect+json"}, (415, "invalid_argument", "Content-Type")),
        ("POST", ROUTE, TRIP, {"Content-Type": "application/proto"}, (400, "invalid_argument", "RouteRequest")),
        ("POST", ROUTE, TRIP, {"Content-Encoding": "br"}, (501, "unimplemented", "use gzip")),
        ("POST", ROUTE, TRIP, GZIP, (400, "invalid_argument", "not the gzip data")),
        ("POST", ROUTE, gzip.compress(b"{}".ljust(65537)), GZIP, (400, "invalid_argument", "more than 65536 bytes")),
        ("POST", STREAM, gzip.compress(b"\n" * 10**7), GZIP, (400, "invalid_argument", "more than 1048576 bytes")),
        ("POST", BATCH, {"requests": [{}] * 257}, {}, (400, "invalid_argument", "257 are more than 256")),
        ("POST", MATRIX, {}, {}, (400, "invalid_argument", "origins")),
        ("PUT", ROUTE, TRIP, {}, (405, "unimplemented", "POST or GET")),
        ("GET", f"{ROUTE}?message=%7", None, {}, (400, "invalid_argument", "hexadecimal")),
        ("GET", f"{ROUTE}?message=*&base64=1", None, {}, (400, "invalid_argument", "not base64")),
        ("GET", f"{ROUTE}?message=&encoding=xml", None, {}, (415, "invalid_argument", "json or proto")),
        ("GET", f"{DESCRIBE}?region=x", None, {}, (400, "invalid_argument", 'parameter "message"')),
        ("POST", "/ultra.v1.RouterService/Fly", {}, {}, (404, "unimplemented", "/openapi.json")),
        ("POST", "/grpc.health.v1.Health/Watch", {}, {}, (404, "unimplemented", "no such method")),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_failure_has_connects_status_and_code(http, method, path, message, headers, expected):
    status, code, text = http.call(path, message, headers, method).refusal()
    assert (status, code) == expected[:2] and expected[2] in text


def test_a_bad_line_of_a_stream_fails_alone(http):
    good = json.dumps(TRIP).encode()
    results = http.call(STREAM, b"\n".join([good, b"{", b"{}".ljust(65537), good])).lines
    assert [list(result) for result in results] == [["response"], ["failure"], ["failure"], ["response"]]
    assert "not JSON" in results[1]["failure"]["message"] and "65536" in results[2]["failure"]["message"]
    assert http.call(STREAM, b"").lines == []


def test_a_stream_that_fails_midway_ends_with_its_error(http):
    question, milliseconds, lines = matrix_request(5000, 20) | {"window": "7200s"}, 25, []
    while len(lines) < 2:  # on a busy machine, the deadline may pass before the first row
        lines = http.call(MATRIX, question, {"Connect-Timeout-Ms": str(milliseconds := 2 * milliseconds)}).lines
    assert [line["row"] for line in lines[:-1]] == list(range(len(lines) - 1))
    assert lines[-1]["code"] == "deadline_exceeded"


@pytest.mark.parametrize(
    ("body", "error"),
    [
        (envelope(b"{}"), "origins"),
        (envelope(b"{}")[:-1], "the body ends within envelope 1"),
        (envelope(b"{}") * 2, "the method takes one message"),
        (envelope(b"{}", 1), "Connect-Content-Encoding"),
    ],
)
def test_with_envelopes_an_error_is_in_the_last(http, body, error):
    reply = http.call(MATRIX, body, {"Content-Type": "application/connect+json"})
    [(flags, message)] = reply.envelopes
    assert (reply.status, flags, json.loads(message)["error"]["code"]) == (200, 2, "invalid_argument")
    assert error in json.loads(message)["error"]["message"]


def test_compresses_only_large_replies_and_only_if_asked(http):
    plain, packed = http.call(ROUTE, TRIP), http.call(ROUTE, TRIP, {"Accept-Encoding": "gzip"})
    assert plain.raw == packed.body and len(packed.raw) < len(plain.raw) / 3
    assert http.call(ROUTE, TRIP, {"Accept-Encoding": "gzip; q=0, deflate"}).raw == plain.raw
    assert http.get(DESCRIBE, {"Accept-Encoding": "gzip"}).raw.startswith(b'{"regions"')
    rows = http.call(MATRIX, matrix_request(50, 50), {"Accept-Encoding": "gzip"})
    assert len(rows.lines) == 50 and len(rows.raw) < len(rows.body) / 2


def test_only_the_named_origins_may_read_replies(serve, town_store, town_server):
    ours = {"Origin": "https://app.example.org"}
    preflight = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "content-type,x-key"}
    http = Connection(serve(town_store, *ANY_PORT, "--cors-origin", "http://[::1]:81", "--cors-origin", ours["Origin"]))
    allowed = http.call(ROUTE, None, ours | preflight, "OPTIONS")
    assert (allowed.status, allowed.headers["Access-Control-Allow-Headers"]) == (204, "content-type,x-key")
    replies = [http.call(*asked, ours) for asked in ((ROUTE, TRIP), (ROUTE, {}), ("/", {}), (STREAM, TRIP))]
    for reply in allowed, *replies, http.call(ROUTE, b" " * 70000, ours):
        assert (reply.headers["Access-Control-Allow-Origin"], reply.headers["Vary"]) == (ours["Origin"], "Origin")
    for connection, origin in (http, "https://app.example.org.evil.test"), (Connection(town_server), ours["Origin"]):
        refused = connection.call(ROUTE, None, {"Origin": origin} | preflight, "OPTIONS")
        assert refused.refusal()[:2] == (403, "permission_denied")
        for reply in refused, connection.call(ROUTE, TRIP, {"Origin": origin}):
            assert "Access-Control-Allow-Origin" not in reply.headers
    everyone = Connection(serve(town_store, *ANY_PORT, env={"ULTRA_CORS_ORIGIN": "*"}))
    assert everyone.get(DESCRIBE, ours).headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("origin", ["app.example.org", "https://example.org/", "https://*.example.org", "http://a:80"])
def test_refuses_an_origin_that_no_browser_would_send(town_store, origin):
    assert origin in run("ultra-query", "--store", town_store, "--cors-origin", origin, code=2).stderr


def test_counts_in_the_metrics_of_grpc(serve, town_store):
    server = serve(town_store, *ANY_PORT)
    http = Connection(server)
    server.client.route(), http.get(f"{ROUTE}?message={quote(json.dumps(TRIP))}"), http.call(ROUTE, b"{"), http.get("/")
    assert server.metric("ultra_calls_total", method=ROUTE[1:], code="OK") == 2
    assert server.metric("ultra_calls_total", method=ROUTE[1:], code="INVALID_ARGUMENT") == 1
    assert server.metric("ultra_calls_total", method="unknown") == server.metric("ultra_http_connections") == 1
    assert json_format.ParseDict(http.get(DESCRIBE).json, router_pb2.DescribeResponse()) == server.client.describe()


def test_ultractl_load_sends_its_calls_over_http(serve, town_store):
    server = serve(town_store, *ANY_PORT)
    load = ("ultractl", "load", "--server", server.address, "--positions", 5, "--calls", 50, "--callers", 4, "--api")
    url = f"http://{server.http_address}/"
    plain, packed = (json.loads(run(*load, url, *flags).stdout) for flags in ([], ["--gzip"]))
    assert plain["answers"] == packed["answers"] == 50 and packed["mean_reply_bytes"] < plain["mean_reply_bytes"] / 2
    assert json.loads(run(*load, url + "elsewhere", code=1).stdout)["failures_by_status"] == {"UNIMPLEMENTED": 50}
