"""The updater's sources: what it refuses, how long a message holds, and how it polls."""

import gzip
import json
import threading
import time

import pytest
import realtime as rt
from live_region import ask, at, best, build_region
from programs import ROOT, run, wait_until
from publisher import replace_file
from stores import contents
from web import Reply, WebServer

NOW = at("11:00")
ON_TIME = "slow A 12:00 C 13:00"
STALE = 10  # NOTICE_CODE_LIVE_DATA_STALE


def delayed(minutes, timestamp=NOW, **header):
    return rt.message(rt.update("slow", delay=60 * minutes), timestamp=timestamp, **header)


def late_by(minutes):
    return f"slow A 12:{minutes:02}* C 13:{minutes:02}*"


def journey(server):
    return best(server, "A", "C", "11:30")


@pytest.fixture
def store(tmp_path):
    build_region(tmp_path)
    return tmp_path / "store"


@pytest.fixture
def updater(start, store):
    def start_updater(*flags, **options):
        usual = ["--store", store, "--every", 0.02, "--now", NOW, "--log-format", "json"]
        return start("ultra-preprocessor", "live", *usual, *flags, **options)

    return start_updater


REFUSED = {
    "is empty": b"",
    "HTML or XML": b"\n<!DOCTYPE html><title>502</title>",
    "it is JSON": b'{"header": {"timestamp": 1}}',
    "it is text": b"header {\n  timestamp: 1\n}\n",
    "cut short": delayed(2)[:-3],
    "gzip is cut short": gzip.compress(delayed(2))[:-9],
    "no header": rt.encode({"entity": rt.update("slow", delay=120)}),
    "DIFFERENTIAL": delayed(2, incrementality=1),
    "1 s older than the last": delayed(2, NOW - 1),
    "64 MiB": gzip.compress(bytes(65 << 20), 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_message_changes_nothing_and_is_logged_with_its_cause(live, cause):
    live.send_bytes(delayed(1), now=NOW)
    before = contents(live.store)
    report = live.send_bytes(REFUSED[cause], now=NOW + 30, code=1)
    assert cause in report["log"] and cause in report["sources"][0]["error"]
    assert contents(live.store) == before
    assert journey(live.server) == late_by(1)


def test_a_stale_message_and_an_oversized_file_are_refused(live, tmp_path):
    assert "the message is stale: it is 3600 s old" in live.send_bytes(delayed(1), now=NOW + 3600, code=1)["log"]
    with (huge := tmp_path / "huge.pb").open("wb") as file:
        file.truncate(1 << 32)
    assert (
        "huge.pb" in run("ultra-preprocessor", "live", "--store", live.store, "--once", "--feed", huge, code=1).stderr
    )
    assert not (live.store / "default/overlays/live").exists()


def test_a_message_saved_with_gzip_reads_as_the_plain_one(live):
    live.send_bytes(gzip.compress(delayed(3)), now=NOW)
    assert journey(live.server) == late_by(3)


def test_one_bad_source_keeps_its_last_message_while_the_other_moves_on(live):
    live.send_bytes(delayed(1), rt.message(timestamp=NOW), now=NOW)
    live.send_bytes(
        b"<html>", rt.message(rt.alert("works", {"route_id": "L2"}), timestamp=NOW + 9), now=NOW + 9, code=1
    )
    assert (journey(live.server), live.alerts("A", "C", "11:30")) == (late_by(1), ["works"])


@pytest.mark.parametrize("timestamp", [0, None, NOW + 10**6])
def test_a_zero_or_future_timestamp_means_when_those_bytes_first_came(live, timestamp):
    assert live.send_bytes(delayed(1, timestamp), now=NOW)["sources"][0]["made_at"] == NOW
    assert live.send_bytes(delayed(1, timestamp), now=NOW + 90)["sources"][0]["made_at"] == NOW
    assert "stale" in live.send_bytes(delayed(1, timestamp), now=NOW + 3600, code=1)["log"]
    live.send_bytes(delayed(2, NOW + 3600), now=NOW + 3600)
    assert journey(live.server) == late_by(2)


def test_answers_go_back_to_the_timetable_at_the_stated_age_with_no_updater_and_no_store(store, serve, tmp_path):
    server = serve(store, "--poll", 0.01)
    report = rt.publish(store, delayed(1, NOW - 100), flags=("--now", NOW, "--max-age", 104))
    server.wait_for_overlay(report["overlay_id"])
    (source,) = server.client.describe().regions[0].live_sources
    assert (source.name, source.made_at.seconds) == ("1", NOW - 100)
    assert source.age.seconds >= 100 and source.is_stale == (source.age.seconds >= 104)
    store.rename(tmp_path / "gone")
    wait_until(lambda: journey(server) == ON_TIME, "the timetable")
    assert time.time() >= report["sources"][0]["expires_at"]
    reply = ask(server, "A", "C", "11:30")
    assert (reply.engine, [notice.code for notice in reply.notices]) == ("tb", [STALE])
    assert not ask(server, "A", "C", "11:30", options={"schedule_only": True}).notices
    assert server.client.describe().regions[0].live_sources[0].is_stale
    assert server.metric("ultra_live_stale", source="1") == 1 and server.metric("ultra_live_age_seconds") >= 104


def test_a_url_is_polled_with_its_key_through_failures(store, serve, updater, cleanup):
    replies = [Reply(200, delayed(1))]
    web = cleanup.enter_context(WebServer(lambda _: replies[-1]))
    flags = ["--feed", f"{web.url}/rt?key=${{KEY}}", "--feed-header", "X-Key: ${KEY}", "--metrics", "127.0.0.1:0"]
    process, server = updater(*flags, env={"KEY": "sesame"}), serve(store, "--poll", 0.01)
    wait_until(lambda: journey(server) == late_by(1), "the first message")
    assert (web.requests[0].path, web.requests[0].headers["X-Key"]) == ("/rt?key=sesame", "sesame")
    for reply, cause in (Reply(403), "status 403"), (Reply(200, b"<html>"), "HTML"):
        replies.append(reply)
        process.wait_for_log(cause, source="1")
        polls = len(web.requests)
        wait_until(lambda polls=polls: len(web.requests) > polls + 2, "more polls")
        assert (len(process.logs(cause)), journey(server)) == (1, late_by(1))
    replies.append(Reply(200, gzip.compress(delayed(2, NOW + 1)), {"Content-Encoding": "gzip"}))
    wait_until(lambda: journey(server) == late_by(2), "the next message")
    wait_until(lambda: process.metric("ultra_live_overlays_total") == 2, "the metrics")
    assert process.metric("ultra_live_trips_matched", kind="updated") == 1
    assert process.metric("ultra_live_failures_total") >= 6 and process.metric("ultra_live_stale") == 0
    assert b"sesame" not in process.output.encode() + contents(store)["default/overlays/live"]


def test_a_source_that_hangs_holds_up_no_other(store, serve, updater, cleanup, tmp_path):
    let_go = threading.Event()
    web = cleanup.enter_context(WebServer(lambda _: let_go.wait() and Reply(200, rt.message(timestamp=NOW))))
    cleanup.callback(let_go.set)
    (source := tmp_path / "rt.pb").write_bytes(delayed(1))
    process, server = updater("--feed", source, "--feed", web.url), serve(store, "--poll", 0.01)
    for minutes in (1, 2):
        replace_file(source, delayed(minutes))
        wait_until(lambda minutes=minutes: journey(server) == late_by(minutes), "the file's message")
    assert not process.logs("live data is not used") and ask(server, "A", "C", "11:30").notices[0].code == STALE
    let_go.set()
    wait_until(lambda: not ask(server, "A", "C", "11:30").notices, "the slow message")


def test_sources_keep_their_own_messages_when_their_order_changes(store, tmp_path):
    (older := tmp_path / "older.pb").write_bytes(delayed(1, NOW - 5))
    (newer := tmp_path / "newer.pb").write_bytes(delayed(2))
    for first, second in (older, newer), (newer, older):
        flags = ["--store", store, "--once", "--now", NOW, "--feed", first, "--feed", second]
        done = run("ultra-preprocessor", "live", *flags)
        assert "1 superseded" in done.stdout and "another timetable" not in done.stderr


def test_each_feed_of_a_region_has_its_own_sources(tmp_path, serve):
    build_region(tmp_path, name="bus")
    build_region(tmp_path, "--gtfs", f"rail={tmp_path}/feed0", "--force", name="bus")
    (source := tmp_path / "rail.pb").write_bytes(delayed(4))
    flags = ["live", "--store", tmp_path / "store", "--once", "--now", "2021-06-01 11:00"]
    for name, hint in ("", "give one as NAME=SOURCE"), ("tram=", 'no feed called "tram"; it has'):
        assert hint in run("ultra-preprocessor", *flags, "--feed", f"{name}{source}", code=1).stderr
    assert "1 of its 1 trip updates match" in run("ultra-preprocessor", *flags, "--feed", f"rail={source}").stdout
    server = serve(tmp_path / "store")
    assert best(server, "rail:B", "rail:C", "12:31") == "rail:slow rail:B 12:34* rail:C 13:04*"
    assert best(server, "bus:A", "bus:C", "11:30") == "bus:slow bus:A 12:00 bus:C 13:00"
    assert [one.name for one in server.client.describe().regions[0].live_sources] == ["rail/1"]


def test_the_service_takes_its_sources_from_the_config(tmp_path, start, serve, cleanup):
    today = time.strftime("%F", time.gmtime(time.time() - 86400))
    build_region(tmp_path)
    closed = rt.message(rt.update("slow", kind=rt.CANCELED, start_date=today.replace("-", "")), timestamp=0)
    web = cleanup.enter_context(
        WebServer(lambda request: Reply(200 if request.headers["X-Key"] == "sesame" else 401, closed))
    )
    (tmp_path / "alerts.pb").write_bytes(rt.message(rt.alert("works", {"route_id": "L2"}), timestamp=0))
    calendar = tmp_path / "feed0/calendar.txt"
    calendar.write_text(calendar.read_text().replace("20211231", "20991231"))
    sources = [{"url": web.url, "headers": {"X-Key": "${KEY}"}}, "alerts.pb"]
    region = {"gtfs": "feed0", "from": today, "days": 1, "live": sources, "live-every": 0.05, "live-max-age": 90}
    (config := tmp_path / "config.json").write_text(json.dumps({"regions": {"default": region}}))
    flags = ["--config", config, "--store", tmp_path / "served", "--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0"]
    service = start("ultra-preprocessor", "serve", *flags, env={"KEY": "sesame"})
    server = serve(tmp_path / "served", "--poll", 0.01)
    wait_until(lambda: best(server, "A", "C", "11:30", today) == "next A 12:10 C 13:10", "the cancellation")
    assert [alert.id for alert in ask(server, "A", "C", "11:30", today).journeys[0].legs[0].alerts] == ["works"]
    wait_until(lambda: service.metric("ultra_live_trips_matched", kind="cancelled") == 1, "the metrics")


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ({"live": 5}, "live: expected a text, or"),
        ({"live": {"url": "file.pb"}}, "url: expected an http"),
        ({"live": "rail=file.pb"}, "gtfs has no feed called"),
        ({"live": "file.pb", "live-every": "often"}, "live-every: expected a number"),
        ({"live": {"url": "http://127.0.0.1/${UNSET_KEY}"}}, "UNSET_KEY"),
    ],
)
def test_a_wrong_config_is_refused_with_its_key(tmp_path, keys, hint):
    (config := tmp_path / "config.json").write_text(json.dumps({"regions": {"default": {"gtfs": "feed", **keys}}}))
    flags = ["--config", config, "--store", tmp_path / "store", "--listen", "127.0.0.1:0"]
    assert hint in run("ultra-preprocessor", "serve", *flags, code=1).stderr


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        ([], "--feed"),
        (["--feed", "ftp://host/rt"], "http:// or https://"),
        (["--feed", "rt.pb", "--now", "noon"], "--now"),
        (["--feed", "rt.pb", "--feed-header", "X-Key: 1"], "no URL to send it to"),
        (["--feed", "a=rt.pb", "--feed", "b=rt.pb", "--feed-header", "X-Key: 1"], "NAME=HEADER"),
    ],
)
def test_a_wrong_command_line_is_refused(tmp_path, flags, hint):
    assert hint in run("ultra-preprocessor", "live", "--store", tmp_path, "--once", *flags, code=2).stderr


def test_a_snapshot_of_format_1_is_refused_with_the_remedy(tmp_path):
    (source := tmp_path / "rt.pb").write_bytes(delayed(1, 0))
    stored = next((ROOT / "tests/data/format-1").rglob("channels")).parents[1]
    assert (
        "build it again"
        in run("ultra-preprocessor", "live", "--store", stored, "--once", "--feed", source, code=1).stderr
    )


def test_an_unchanged_day_is_not_searched_again(store, updater, tmp_path):
    (source := tmp_path / "rt.pb").write_bytes(delayed(1))
    updater("--feed", source, "--report", report := tmp_path / "report.json")

    def counts_of(number):
        counts = json.loads(report.read_text())["counts"] if report.exists() else {}
        return counts.get("overlays") == number and counts

    assert wait_until(lambda: counts_of(1))["slices_repaired"] == 1
    replace_file(source, delayed(1, NOW + 1))
    again = wait_until(lambda: counts_of(2))
    assert (again["slices_repaired"], again["slices_reused"]) == (0, 1)
