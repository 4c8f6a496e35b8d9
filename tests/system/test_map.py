"""The HTTP side of `ultractl map`. tests/browser has the page itself."""

import json
from pathlib import Path

import pytest
from http_api import QUESTIONS, Connection
from map_server import MapServer
from programs import ROOT, run

ROUTE = {
    "origin": {"stopId": "harbour"},
    "destination": {"position": {"lat": 40.018, "lon": -7.953}},
    "departAt": "2024-10-30T09:00:00+01:00",
}
TILES = "https://tiles.example.org:8443/{z}/{x}/{y}.png?key=a;b"


@pytest.fixture(scope="module")
def site(town_server):
    with MapServer(town_server.address) as server:
        yield server


def policy_of(headers):
    return dict(rule.split(" ", 1) for rule in headers["Content-Security-Policy"].split("; "))


def test_serves_its_page_and_debians_leaflet(site):
    page = {f"/{path.name}": path for path in (ROOT / "services/ctl/map/page").iterdir()}
    leaflet = {f"/{name}": Path("/usr/share/javascript/leaflet", name) for name in ("leaflet.js", "leaflet.css")}
    types = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    for url, path in (page | leaflet | {"/": page["/index.html"]}).items():
        status, headers, body = site.request("GET", url)
        assert (status, headers.get_content_type(), body) == (200, types[path.suffix], path.read_bytes())


@pytest.mark.parametrize("path", ["/leaflet.min.js", "/../leaflet/leaflet.js", "/%2e%2e/leaflet/leaflet.js", "/%ff"])
def test_serves_no_other_file(site, path):
    assert site.request("GET", path)[0] == 404


@pytest.mark.parametrize("path", ["/", "/icon.svg", "/missing"])
def test_every_reply_keeps_the_page_to_this_server(site, path):
    headers = site.request("GET", path)[1]
    policy = policy_of(headers)
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_tiles_are_off_unless_given_and_then_only_their_host_is_allowed(site, town_server):
    assert json.loads(site.request("GET", "/settings.json")[2]) == {}
    with MapServer(town_server.address, "--tiles", TILES, "--tiles-credit", '© "A"') as tiled:
        _, headers, settings = tiled.request("GET", "/settings.json")
    assert json.loads(settings) == {"tiles": TILES, "tilesCredit": '© "A"'}
    assert policy_of(headers)["img-src"] == "'self' data: https://tiles.example.org:8443"


def test_listens_on_loopback_alone(site):
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{site.port:04X}")]
    assert listening == [f"0100007F:{site.port:04X}"]


def test_journeys_are_those_of_ultractl_route(site, town_server):
    question = ("--from", "stop:harbour", "--to", "40.018,-7.953", "--depart", "2024-10-30T08:00:00Z", "--json")
    expected = json.loads(run("ultractl", "route", "--server", town_server.address, *question).stdout)
    status, reply = site.call("RouterService/Route", ROUTE)
    assert (status, reply["journeys"]) == (200, expected["journeys"])
    assert [journey["trips"] for journey in reply["journeys"]] == [0, 1, 2]


def test_every_unary_method_gives_what_the_servers_own_http_does(site, town_server):
    direct = Connection(town_server)
    for name, [question, *_] in QUESTIONS.items():
        if name not in ("RouterService/RouteStream", "AnalysisService/Matrix"):
            assert site.call(name, question) == (200, direct.call(f"/ultra.v1.{name}", question).json)
    for wrong in {"colour": 1}, {"origin": {"stopId": "nowhere"}}, {"departAt": "2031-01-01T08:00:00Z"}:
        reply = direct.call("/ultra.v1.RouterService/Route", ROUTE | wrong)
        assert site.call("RouterService/Route", ROUTE | wrong) == (reply.status, reply.json) and reply.status >= 400


def test_with_an_api_the_page_may_reach_that_and_nothing_is_passed_on():
    with MapServer("https://api.example.org/ultra/") as direct:
        _, headers, settings = direct.request("GET", "/settings.json")
        assert direct.call("RouterService/Describe", {})[0] == 404
    assert json.loads(settings) == {"api": "https://api.example.org/ultra/"}
    assert policy_of(headers)["connect-src"] == "'self' https://api.example.org"
    assert "--api: " in run("ultractl", "map", "--api", "example.org; script-src *", code=2).stderr


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost", 200),
        ("LOCALHOST:9000", 200),
        ("[::1]:9000", 200),
        ("example.org", 403),
        ("localhost.example.org", 403),
        ("127.0.0.1:80@example.org", 403),
        ("127a0a0a1", 403),
        ("\xff", 403),
        ("", 403),
    ],
)
def test_answers_only_under_loopbacks_names(site, host, status):
    assert site.request("GET", "/", headers={"Host": host})[0] == status
    assert site.call("RouterService/Describe", {}, {"Host": host})[0] == status


def test_other_pages_cannot_call(site):
    assert site.call("RouterService/Describe", {}, {"Origin": site.url.rstrip("/")})[0] == 200
    for origin in ("http://example.org", "http://127.0.0.1", "null"):
        assert site.call("RouterService/Describe", {}, {"Origin": origin})[0] == 403
    assert site.call("RouterService/Describe", {}, {"Content-Type": "text/plain"})[0] == 415
    for method in ("GET", "OPTIONS"):
        status, headers, _ = site.request(method, "/ultra.v1.RouterService/Describe")
        assert (status, headers["Allow"], headers["Access-Control-Allow-Origin"]) == (405, "POST", None)
    assert site.request("POST", "/")[0] == 405
    assert site.call("AdminService/Promote", {})[0] == 404


def test_outlasts_a_restart_of_the_query_server(serve, town_store):
    server = serve(town_store)
    with MapServer(server.address) as site:
        assert site.call("RouterService/Route", ROUTE)[0] == 200
        server.stop()
        status, reply = site.call("RouterService/Route", ROUTE)
        assert status == 503
        assert reply["message"].startswith(f"{server.address}: UNAVAILABLE")
        serve(town_store, "--listen", server.address)
        assert site.call("RouterService/Route", ROUTE)[0] == 200


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--leaflet", ROOT / "docs"], 1, "apt-get install libjs-leaflet"),
        (["--region", "atlantis"], 1, "atlantis"),
        (["--tiles", TILES], 2, "--tiles needs --tiles-credit"),
        (["--tiles", "https://example.org/tile.png", "--tiles-credit", "A"], 2, "is not a URL such as"),
        (["--tiles", "https://example.org;script-src/{z}/{x}/{y}", "--tiles-credit", "A"], 2, "is not a URL such as"),
    ],
)
def test_says_why_it_cannot_start(town_server, flags, code, message):
    assert message in run("ultractl", "map", "--server", town_server.address, "--port", 0, *flags, code=code).stderr


def test_says_when_its_port_is_taken(site, town_server):
    done = run("ultractl", "map", "--server", town_server.address, "--port", site.port, code=1)
    assert f"cannot listen on 127.0.0.1:{site.port}: Address already in use" in done.stderr
