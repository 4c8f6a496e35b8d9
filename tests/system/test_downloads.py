"""URLs as sources: keys, redirects, validators, encodings, Retry-After, and replies that are not the file."""

import gzip
import io
import itertools
import json
import ssl
import time
import zipfile
import zlib
from email.utils import formatdate

import pytest
from programs import run, wait_until
from stores import contents, flipped, history, report_of
from test_service import DATES, feed_bytes, service, store  # noqa: F401
from test_tls import make_authority
from town import FIRST_DATE, build, town_files
from web import HANG_UP, Reply, WebServer

KEY = "k3y+/=value"
DATE_FLAGS = ("--from", FIRST_DATE, "--days", 1)
MONDAY, TUESDAY = "Mon, 28 Oct 2024 10:00:00 GMT", "Tue, 29 Oct 2024 10:00:00 GMT"


def streets_bytes():
    return (town_files() / "streets.osm.pbf").read_bytes()


class Site(WebServer):
    """A page is a Reply, or a function of the request."""

    def __init__(self, pages, tls=None):
        self.pages = {"/feed": Reply(200, feed_bytes()), "/streets": Reply(200, streets_bytes())} | pages
        super().__init__(self.answer, tls)

    def answer(self, request):
        page = self.pages.get(request.path.split("?")[0], Reply(404))
        return page(request) if callable(page) else page

    def asked(self, path):
        return [request for request in list(self.requests) if request.path.split("?")[0] == path]

    def wait_for_looks(self, path, more=5):
        seen = len(self.asked(path))
        wait_until(lambda: len(self.asked(path)) >= seen + more)


@pytest.fixture
def site(cleanup):
    return lambda pages=(), **options: cleanup.enter_context(Site(dict(pages), **options))


@pytest.fixture
def check(tmp_path):
    def run_check(*flags, code=0, **env):
        common = ["--cache", tmp_path / "cache", "--log-level=debug", *DATE_FLAGS]
        done = run("ultra-preprocessor", "check", *flags, *common, code=code, env=env)
        assert code or "10-30: " in done.stdout
        return done.stdout + done.stderr

    return run_check


def dated(body, date, **headers):
    def answer(request):
        is_same = request.headers["If-Modified-Since"] == date
        return Reply(304) if is_same else Reply(200, body, {"Last-Modified": date, **headers})

    return answer


def redirect(to, status=302):
    return Reply(status, headers={"Location": to})


def test_build_shard_and_merge_take_urls_and_give_the_snapshot_of_the_files(site, tmp_path):
    web, files = site(), town_files()
    expected = build(tmp_path / "a", "--gtfs", files / "gtfs.zip", "--osm", files / "streets.osm.pbf", *DATE_FLAGS)
    flags = ["--gtfs", f"{web.url}/feed?a=b", "--osm", f"{web.url}/streets", *DATE_FLAGS, "--cache", tmp_path / "cache"]
    assert build(tmp_path / "b", *flags) == expected
    report_of("--store", tmp_path / "c", *flags, "--shards=1", "--shard=0", command="shard")
    assert report_of("--store", tmp_path / "c", *flags, "--shards=1", command="merge")["snapshot_id"] == expected
    web.pages["/feed"] = Reply(404)
    assert report_of("--store", tmp_path / "b", *flags, code=1) == {"error": "cannot download gtfs.zip: HTTP 404"}


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_key_goes_to_its_own_origin_alone(site, check, status):
    home, away = site(), site()
    home.pages |= {"/a": redirect("b", status), "/b": redirect(f"{away.url}/c", status)}
    away.pages["/c"] = redirect(f"{home.url}/feed", status)
    headers = ["--gtfs-header=a=X-Key: ${KEY}", "--gtfs-header=a=Authorization: Bearer ${KEY}"]
    sources = [f"--gtfs=a={home.url}/a", f"--gtfs=b={away.url}/feed", f"--osm={away.url}/streets"]
    assert KEY not in check(*sources, *headers, "--osm-header=X-Map: other", KEY=f"{KEY}\n")
    sent = [(one.headers["X-Key"], one.headers["Authorization"]) for one in home.requests + away.requests]
    assert sent == [(KEY, f"Bearer {KEY}")] * 2 + [(None, None)] * 4
    assert [one.path for one in home.requests + away.requests if one.headers["X-Map"]] == ["/streets"]


def test_a_key_or_password_in_the_url_comes_from_the_environment_too(site, check):
    away = site()
    home = site({"/b": redirect(f"{away.url}/feed")})
    home.pages["/a"] = redirect(f"{home.url}/b")
    check("--gtfs", home.url.replace("//", "//me:${WORD}@") + "/a?key=${KEY}", KEY=KEY, WORD="p@ss")
    assert home.requests[0].path == "/a?key=k3y%2B/%3Dvalue"
    assert [one.headers["Authorization"] for one in home.requests + away.requests] == ["Basic bWU6cEBzcw=="] * 2 + [
        None
    ]


def test_the_service_sends_keys_and_leaves_them_nowhere(site, service, store, tmp_path):  # noqa: F811
    def guarded(body):
        return lambda request: Reply(200, body) if request.headers["X-Key"] == KEY else Reply(401)

    web = site({"/feed": guarded(feed_bytes()), "/streets": guarded(streets_bytes())})
    headers = {"headers": {"X-Key": "${FEED_KEY}"}}
    feeds = [{"name": "a", "url": f"{web.url}/feed", **headers}, {"url": f"b={web.url}/feed?${{FEED_KEY}}", **headers}]
    region = {"gtfs": feeds, "osm": {"url": f"{web.url}/streets", **headers}, **DATES}
    running = service({"default": region}, "--log-level=debug", env={"FEED_KEY": KEY})
    first = running.ended(1, "start")["snapshot"]
    web.pages["/feed"] = lambda request: Reply(500, str(request.headers).encode())
    running.wait_for_log("b.zip: HTTP 500; using the last copy")
    report = running.call("WatchBuild")[-1].report_json
    running.stop()
    assert not any(b"k3y" in text for text in [*contents(tmp_path).values(), (running.output + report).encode()])

    flags = ["--config", tmp_path / "regions.json", "--store", store, "--cache", tmp_path / "other", "--shard=0"]
    web.pages["/feed"] = guarded(feed_bytes())
    (tmp_path / "regions.json").write_text(json.dumps({"regions": {"default": region | {"shards": 1}}}))
    assert report_of(*flags, "--merge", command="shard", env={"FEED_KEY": KEY})["snapshot_id"] == first


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        (["--gtfs-header=X-Key: ${UNSET}"], "gtfs.zip: header X-Key: the variable UNSET is not set"),
        (["--gtfs-header=X-Key: ${TWO_LINES}"], "holds a line break"),
        (["--gtfs-header=X-Key: ${hidden"], "is written ${NAME}"),
        (["--gtfs-header=hidden"], 'is written "Name: value"'),
        (["--gtfs-header=other=X-Key: hidden"], "the name of one of the feeds"),
        (["--osm-header=X-Key: hidden"], "has a header, but no URL"),
        (["--osm=ftp://hidden@127.0.0.1/"], "http:// or https:// URL"),
        (["--osm=http://127.0.0.1/hidden key"], "the URL is malformed"),
        (["--gtfs=http://127.0.0.1/?hidden"], "NAME=SOURCE"),
    ],
)
def test_a_mistake_is_named_before_any_request_and_shows_no_secret(site, tmp_path, flags, hint):
    web = site()
    done = run(
        "ultra-preprocessor", "check", f"--gtfs={web.url}/feed", *flags, env={"TWO_LINES": "hidden\nX: y"}, code=None
    )
    assert done.returncode and hint in done.stderr and "hidden" not in done.stderr and not web.requests


def test_a_transfer_that_keeps_breaking_is_tried_three_times_and_its_url_is_not_shown(site, check):
    web = site({"/feed": HANG_UP})
    refusal = check(f"--gtfs=a={web.url}/feed?key=hidden", code=1)
    assert "cannot download a.zip" in refusal and "hidden" not in refusal and len(web.requests) == 3


def test_a_config_that_is_not_json_is_not_quoted(tmp_path):
    (tmp_path / "config").write_text('{"regions": {"a": {"gtfs": {"headers": {"X-Key" "hidden"}}}}}')
    refusal = run("ultra-preprocessor", "serve", "--config", tmp_path / "config", "--store", tmp_path, code=1).stderr
    assert "line 1, column" in refusal and "hidden" not in refusal


def test_redirects_must_end_and_stay_on_the_web(site, check, tmp_path):
    web = site({"/loop": redirect("/loop"), "/file": redirect((town_files() / "gtfs.zip").as_uri())})
    assert "more than 10 redirects" in check(f"--gtfs={web.url}/loop", code=1)
    assert "other than HTTP or HTTPS" in check(f"--gtfs={web.url}/file", code=1)


def test_https_needs_a_trusted_certificate_and_a_step_down_to_http_drops_the_key(site, check, tmp_path):
    authority, tls = make_authority(tmp_path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(authority.cert, authority.key)
    plain = site()
    secure = site({"/feed": redirect(f"{plain.url}/feed")}, tls=tls)
    flags = [f"--gtfs={secure.url}/feed", "--gtfs-header=X-Key: k"]
    assert "certificate" in check(*flags, code=1)
    check(*flags, SSL_CERT_FILE=authority.ca)
    assert [one.headers["X-Key"] for one in secure.requests + plain.requests] == ["k", None]


def test_last_modified_spares_the_download_until_the_file_changes(site, service, store):  # noqa: F811
    web = site({"/feed": dated(feed_bytes(), MONDAY)})
    running = service({"default": {"gtfs": f"{web.url}/feed", **DATES}})
    running.ended(1, "start")
    web.wait_for_looks("/feed")
    assert {one.headers["If-Modified-Since"] for one in web.asked("/feed")[1:]} == {MONDAY}
    web.pages["/feed"] = dated(feed_bytes("--shift", 60), TUESDAY)
    assert running.ended(2, "sources")["snapshot"] == history(store)[0] != history(store)[1]


def test_a_redirect_to_another_file_of_the_same_date_is_downloaded(site, check):
    web = site({"/winter": dated(feed_bytes(), MONDAY), "/summer": dated(feed_bytes("--without", "T1"), MONDAY)})
    for season, trips in (("winter", 748), ("summer", 512), ("summer", 512)):
        web.pages["/latest"] = redirect(f"/{season}")
        assert f"10-30: {trips}" in check(f"--gtfs={web.url}/latest")
    assert [one.headers["If-Modified-Since"] for one in web.asked("/summer")] == [MONDAY, None, MONDAY]


@pytest.mark.parametrize(
    ("validators", "downloads"),
    [(lambda _: {}, 1), (lambda _: {"ETag": '"ignored"'}, 2), (lambda count: {"ETag": f'"{count}"'}, 3)],
    ids=["none", "ignored", "made up"],
)
def test_streets_that_would_come_whole_each_time_are_left_alone(site, service, validators, downloads):  # noqa: F811
    counts = itertools.count()
    web = site({"/feed": dated(feed_bytes(), MONDAY)})
    web.pages["/streets"] = lambda _: Reply(200, streets_bytes(), validators(next(counts)))
    regions = {"default": {"gtfs": f"{web.url}/feed", "osm": f"{web.url}/streets", **DATES}}
    for _ in range(2):
        running = service(regions)
        running.ended(1, "start")
        web.wait_for_looks("/feed", 8)
        assert len(web.asked("/streets")) == downloads
        running.stop()
    running = service(regions)
    running.call("WatchBuild", build_id=running.call("StartBuild").build.id)
    assert len(web.asked("/streets")) == downloads + 1


def zip_of(*, padding=0, without=None):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(feed_bytes())) as feed, zipfile.ZipFile(packed, "w") as archive:
        for name in set(feed.namelist()) - {without}:
            archive.writestr(name, feed.read(name))
        archive.writestr("notes.bin", bytes(padding))
    return packed.getvalue()


def test_a_feed_without_validators_rests_as_long_as_its_size_asks(site, service):  # noqa: F811
    web = site({"/large": Reply(200, zip_of(padding=20_000_000))})
    service({name: {"gtfs": f"{web.url}/{name}", **DATES} for name in ("feed", "large")})
    web.wait_for_looks("/feed", 4)
    assert len(web.asked("/large")) == 1


@pytest.mark.parametrize(
    ("encoding", "encode"),
    [("gzip", gzip.compress), ("deflate", zlib.compress), ("identity", bytes), ("UTF-8", bytes), ("gzip", bytes)],
)
def test_undoes_a_content_encoding_and_forgives_a_wrong_one(site, check, encoding, encode):
    pages = {"/feed": feed_bytes(), "/streets": streets_bytes()}
    web = site({path: Reply(200, encode(body), {"Content-Encoding": encoding}) for path, body in pages.items()})
    assert "0 not linked" in check(f"--gtfs={web.url}/feed", f"--osm={web.url}/streets")
    assert "gzip" in web.requests[0].headers["Accept-Encoding"]


def test_refuses_a_reply_that_unpacks_without_end(site, check):
    web = site({"/feed": Reply(200, gzip.compress(bytes(80 << 20), 1), {"Content-Encoding": "gzip"})})
    assert "unpacks to more than 100 times its size" in check(f"--gtfs={web.url}/feed", code=1)


@pytest.mark.parametrize(
    ("status", "headers"),
    [(429, {"Retry-After": "1"}), (503, {"Date": MONDAY, "Retry-After": MONDAY.replace(":00 ", ":01 ")})],
)
def test_waits_as_long_as_retry_after_says(site, check, status, headers):
    times, replies = [], [Reply(200, feed_bytes()), Reply(status, b"Busy. " * 50_000, headers)]
    web = site({"/feed": lambda _: times.append(time.monotonic()) or replies.pop()})
    check(f"--gtfs={web.url}/feed")
    assert times[1] - times[0] >= 1


@pytest.mark.parametrize("wait", ["3600", "9" * 30, formatdate(time.time() + 7200, usegmt=True)], ids=len)
def test_a_long_retry_after_keeps_the_service_away_and_ends_a_command(site, service, check, wait):  # noqa: F811
    web = site({"/busy": dated(feed_bytes(), MONDAY), "/feed": dated(feed_bytes(), MONDAY)})
    running = service({name: {"gtfs": f"{web.url}/{name}", **DATES} for name in ("busy", "feed")})
    running.ended(2, "start")
    web.pages["/busy"] = Reply(429, headers={"Retry-After": wait})
    running.wait_for_log("asks to wait")
    seen = len(web.asked("/busy"))
    web.wait_for_looks("/feed")
    asked = running.call("StartBuild", region="busy").build.id
    assert running.ended(asked, "request")
    assert "asks to wait" in check(f"--gtfs={web.url}/busy", code=1)
    assert len(web.asked("/busy")) == seen + 1


def test_nothing_but_a_whole_file_of_its_kind_replaces_the_last_good_copy(site, service, store):  # noqa: F811
    good = {"/feed": feed_bytes(), "/streets": streets_bytes()}
    web = site({path: dated(body, MONDAY) for path, body in good.items()})
    regions = {"default": {"gtfs": f"{web.url}/feed", "osm": f"{web.url}/streets", **DATES}}
    running = service(regions)
    first = running.ended(1, "start")["snapshot"]
    others = [b"<!DOCTYPE html><title>Back soon</title>", b'{"error": "quota"}', b""]
    broken = {"/feed": [good["/streets"], zip_of(without="stop_times.txt"), flipped(zip_of().replace(b"T1-", b"T3-"))]}
    for path, body in good.items():
        for wrong in [*others, body[:-30], *broken.get(path, [good["/feed"]])]:
            web.pages[path] = dated(wrong, TUESDAY)
            seen = len(web.asked(path))
            ended = running.call("WatchBuild", build_id=running.call("StartBuild").build.id)[-1]
            assert (ended.error, ended.snapshot_id) == ("", first), wrong[:40]
            assert len(web.asked(path)) > seen
    running.stop()
    running = service(regions)
    assert running.ended(1, "start")["snapshot"] == first
    assert len(running.logs("HTTP 200 brought something else")) >= 2
    assert {one.headers["If-Modified-Since"] for one in web.requests[2:]} == {MONDAY}


def test_commands_may_share_a_cache(site, start, tmp_path):
    web = site({"/feed": lambda _: time.sleep(0.1) or Reply(200, feed_bytes())})
    flags = [f"--gtfs={web.url}/feed", "--cache", tmp_path, *DATE_FLAGS]
    assert [one.wait() for one in [start("ultra-preprocessor", "check", *flags) for _ in range(3)]] == [0] * 3


@pytest.mark.parametrize("status", [202, 302])
def test_retry_after_holds_for_a_file_in_the_making_and_for_a_redirect(site, check, status):
    times = []
    replies = [Reply(200, feed_bytes()), Reply(status, b"Wait.", {"Retry-After": "1", "Location": "/feed"})]
    web = site({"/feed": lambda _: times.append(time.monotonic()) or replies.pop()})
    check(f"--gtfs={web.url}/feed")
    assert times[1] - times[0] >= 1
    replies.append(Reply(status, headers={"Retry-After": "600", "Location": "/feed"}))
    assert f"asks to wait 600 s: HTTP {status}" in check(f"--gtfs={web.url}/feed", code=1)


def test_takes_a_file_that_a_proxy_has_passed_on_with_status_203(site, check):
    assert "10-30: 748" in check(f"--gtfs={site({'/feed': Reply(203, feed_bytes())}).url}/feed")


@pytest.mark.parametrize("doubt", ["same second", "other date", "a day old"])
def test_a_date_alone_does_not_hide_another_file(site, check, tmp_path, doubt):
    web = site({"/feed": dated(feed_bytes(), TUESDAY, **({"Date": TUESDAY} if doubt == "same second" else {}))})
    assert "10-30: 748" in check(f"--gtfs={web.url}/feed")
    unchanged = Reply(304, headers={"Last-Modified": MONDAY} if doubt == "other date" else {})
    other = Reply(200, feed_bytes("--without", "T1"), {"Last-Modified": MONDAY})
    web.pages["/feed"] = lambda request: unchanged if request.headers["If-Modified-Since"] else other
    if doubt == "a day old":
        assert "10-30: 748" in check(f"--gtfs={web.url}/feed")
        [path] = tmp_path.glob("cache/downloads/*/.notes.json")
        notes = json.loads(path.read_text())
        path.write_text(json.dumps(notes | {"date_holds_until": notes["date_holds_until"] - 86400}))
    assert "10-30: 512" in check(f"--gtfs={web.url}/feed")
    check(f"--gtfs={web.url}/feed")
    assert web.requests[-1].headers["If-Modified-Since"] == MONDAY
