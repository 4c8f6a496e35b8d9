"""What an import tells the operator, and how it refuses input past a limit."""

import json
import os
import shutil
import struct
import zipfile

import pytest
from inline_feed import STOPS, TUESDAY, write_feed
from programs import Process, run

TRIP = "t: A 8:00, B 8:10"


def report_of(tmp_path, command, *arguments):
    flags = ["--store", tmp_path / "store", "--report", tmp_path / "report.json", "--from", TUESDAY, "--days", 7]
    done = run("ultra-preprocessor", command, *flags, *arguments)
    return done, json.loads((tmp_path / "report.json").read_text())


def test_check_gives_the_report_of_a_build_and_writes_no_store(tmp_path):
    feed = write_feed(tmp_path / "feed", TRIP, "extra TUE: A 9:00, B 9:10", "back: A 8:00, B 7:00")
    checked, checked_report = report_of(tmp_path, "check", "--gtfs", feed)
    assert not (tmp_path / "store").exists()
    built, built_report = report_of(tmp_path, "build", "--gtfs", feed)

    assert built.stdout.startswith(checked.stdout)
    assert checked_report["warnings"] == built_report["warnings"]
    assert [day["trips"] for day in checked_report["days"]] == [2, 1, 1, 1, 1, 1, 1]
    summary = " ".join(checked.stdout.split())
    for words in ("2021-06-01 to 2021-06-07", "06-01: 2, 06-02: 1", "8, not linked to streets", "Trips dropped 1"):
        assert words in summary
    assert "trip_dropped_time_runs_backwards: stop_times.txt line 7" in summary


def test_names_the_dates_of_a_feed_that_starts_later_or_has_expired(tmp_path):
    week = "ALL,1,1,1,1,1,1,1"
    new = write_feed(tmp_path / "new", TRIP, calendar=f"{week},20210604,20211231\n")
    old = write_feed(tmp_path / "old", TRIP, calendar=f"{week},20210101,20210430\n")
    summary = report_of(tmp_path, "check", "--gtfs", new, "--gtfs", old)[0].stdout
    assert "feed_starts_later: feed new covers 2021-06-04 to 2021-12-31" in summary
    assert "feed_expired: feed old covers 2021-01-01 to 2021-04-30" in summary
    refused = run("ultra-preprocessor", "check", "--gtfs", old, "--from", TUESDAY, code=1)
    assert "the feed covers 2021-01-01 to 2021-04-30" in refused.stderr


def test_warns_of_a_feed_that_runs_on_none_of_the_dates_that_it_covers(tmp_path):
    busy, idle = write_feed(tmp_path / "busy", TRIP), write_feed(tmp_path / "idle", "t MON: A 8:00, B 8:10")
    done = run("ultra-preprocessor", "check", "--gtfs", busy, "--gtfs", idle, "--from", TUESDAY, "--days", 6)
    assert "1 x feed_idle: feed idle covers 2021-01-04 to 2021-12-27, but runs no trip from 2021-06-01" in done.stdout


def refusal(*arguments):
    return run("ultra-preprocessor", "check", "--from", TUESDAY, *arguments, code=1).stderr


def test_says_what_a_wrong_file_is(tmp_path):
    feed = write_feed(tmp_path / "feed", TRIP)
    packed = shutil.make_archive(str(tmp_path / "download/inner/bus"), "zip", feed)
    assert "this is a zip file, such as a timetable" in refusal("--gtfs", feed, "--osm", packed)
    assert "if the tables are in bus.zip" in refusal("--gtfs", tmp_path / "download/inner")
    twice = shutil.make_archive(str(tmp_path / "twice"), "zip", tmp_path / "download")
    assert "if the tables are in inner/bus.zip" in refusal("--gtfs", twice)
    for content, words in {b"": "is empty", b"<html>": "a web page", b"\0\0\0\r\n\tOSMHeader": "an OSM PBF"}.items():
        (tmp_path / "wrong.zip").write_bytes(content)
        assert words in refusal("--gtfs", tmp_path / "wrong.zip")


@pytest.mark.parametrize("saved", ["stops.csv", "frequencies.txt.csv"])
def test_a_table_under_a_spreadsheets_name_is_not_passed_over(tmp_path, saved):
    feed = write_feed(tmp_path / "feed", TRIP, frequencies="t,8:00,9:00,600")
    table = saved.split(".")[0] + ".txt"
    (feed / table).rename(feed / saved)
    assert f"{table}: the file is missing, but there is {saved}" in refusal("--gtfs", feed)


def test_tells_a_misspelt_heading_from_a_blank_field(tmp_path):
    table = write_feed(tmp_path / "feed", TRIP) / "stop_times.txt"
    table.write_text(table.read_text().replace("stop_id", "halt"))
    assert "line 2: it needs a column stop_id, which the header lacks" in refusal("--gtfs", table.parent)


def test_thousands_of_stops_in_one_spot_get_a_sparse_graph(tmp_path):
    crowd = range(3000)
    trips = [f"t{stop}: A 8:00, s{stop} 8:10, s{stop + 1} 8:11, C 8:20" for stop in crowd[::100]]
    feed = write_feed(tmp_path / "feed", *trips, stops=STOPS + "".join(f"s{stop},40,13\n" for stop in crowd))
    done, report = report_of(tmp_path, "build", "--gtfs", feed)
    assert report["counts"]["edges"] < 10 * len(crowd)
    assert "shortcuts" in done.stderr


def zip_bomb(folder, declared_size=None):
    path = folder.with_suffix(".zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for table in write_feed(folder, TRIP).iterdir():
            archive.write(table, table.name)
        archive.writestr("transfers.txt", b"transfer_type\n" + b"\n" * (32 << 20))
    if declared_size:
        packed = bytearray(path.read_bytes())
        struct.pack_into("<I", packed, packed.rindex(b"PK\1\2") + 24, declared_size)
        path.write_bytes(packed)
    return path


def all_day(folder, headway):
    trips = [f"t{trip}: " + ", ".join(f"{stop} 8:00" for stop in "ABCDEFG" * 5) for trip in range(1000)]
    return write_feed(folder, *trips, frequencies="".join(f"t{trip},0:00,24:00,{headway}\n" for trip in range(1000)))


def endless_trip(folder):
    return write_feed(folder, TRIP, stop_times="".join(f"t,{sequence},A,8:00\n" for sequence in range(70000)))


def endless_table(folder):
    with open(write_feed(folder, TRIP) / "stop_times.txt", "a") as table:
        table.writelines(["t\n" * 1_000_000] * 100)
    return folder


PAST_A_LIMIT = {
    "zip bomb": (zip_bomb, "limit of 200 times its packed size"),
    "zip bomb that lies": (lambda folder: zip_bomb(folder, 1 << 20), "longer than the size that it declares"),
    "headway of 1 s": (lambda folder: all_day(folder, 1), "limit of 10000 runs a day"),
    "headway of 10 s": (lambda folder: all_day(folder, 10), "limit of 100000000 stop events"),
    "time": (lambda folder: write_feed(folder, "t: A 8:00, B 99999:00:00"), "limit of 720 hours"),
    "stops": (endless_trip, "limit of 65533 stops"),
    "lines": (endless_table, "stop_times.txt: it is past the limit of 100000000 lines"),
    "line": (lambda folder: write_feed(folder, TRIP, routes="R" * (8 << 20)), "limit of 262144 bytes for a line"),
    "field": (lambda folder: write_feed(folder, TRIP, routes="R" * 2000), "limit of 1024 bytes for a field"),
    "pathway": (lambda folder: write_feed(folder, TRIP, pathways="A,B,1,90000"), "limit of 100 km or one day"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_by_name_in_little_memory(tmp_path, case):
    write, limit = PAST_A_LIMIT[case]
    flags = ["--store", tmp_path / "store", "--gtfs", write(tmp_path / "feed"), "--from", TUESDAY]
    with Process("ultra-preprocessor", "build", *flags) as process:
        _, status, usage = os.wait4(process.popen.pid, 0)
        process.popen.returncode = os.waitstatus_to_exitcode(status)
        process.wait(code=1)
    shutil.rmtree(tmp_path / "feed")
    assert limit in process.output
    assert usage.ru_maxrss * 1024 < 1e9
    assert not list(tmp_path.glob("store/*/channels/*"))
