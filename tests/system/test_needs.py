"""Before it makes anything, a build says what it will need, and which rows of frequencies.txt are to blame."""

import json
import os
import re

import pytest
from inline_feed import TUESDAY, write_feed
from programs import run
from stores import report_of


def dense_feed(folder, rows, headway=10):
    trips = [f"t{row}: A 8:00, B 8:10" for row in range(rows)]
    frequencies = "".join(f"t{row},0:00,24:00,{headway}\n" for row in range(rows))
    return write_feed(folder, *trips, "usual: A 8:00, B 8:10", frequencies=frequencies + "usual,0:00,24:00,60\n")


def test_names_the_dense_rows_and_the_size_before_it_starts(tmp_path):
    flags = ("--gtfs", dense_feed(tmp_path / "feed", 7), "--from", TUESDAY, "--days", 2, "--threads", 1)
    log = run(
        "ultra-preprocessor", "build", "--store", tmp_path / "store", *flags, "--report", tmp_path / "report"
    ).stderr
    before = log[: log.index("walks: started")]
    assert 'frequencies.txt line 2: trip "t0" leaves every 10 s, which makes 8640 trips a day' in before
    runs = 7 * 8640 + 1440
    assert f"the busiest date has {2 * runs} stop events, and the 2 dates have {2 * runs} trips" in before
    assert re.search(r"needs about 35\.3\sMB of memory", before)
    warnings = {warning["code"]: warning for warning in json.loads((tmp_path / "report").read_text())["warnings"]}
    assert [example["line"] for example in warnings["frequency_very_high"]["examples"]] == [2, 3, 4, 5, 6, 7, 8]


def test_past_the_limit_on_stop_events_it_names_a_row(tmp_path):
    flags = ("--gtfs", dense_feed(tmp_path / "feed", 6000), "--from", TUESDAY, "--days", 1)
    log = run("ultra-preprocessor", "check", *flags, code=1).stderr
    assert "the report counts 6000 such rows" in log and "past the limit of 100000000 stop events" in log


@pytest.mark.skipif(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") > 100e9, reason="it might fit here")
def test_what_cannot_fit_in_memory_is_refused_before_it_takes_any(tmp_path):
    feed = dense_feed(tmp_path / "feed", 3800)
    report = report_of("--gtfs", feed, "--from", "2021-01-01", "--days", 365, command="check", code=1)
    assert re.search(r"needs about [\d.]+\sGB .* past the limit of .* take fewer --days", report["error"])
    assert report["peak_memory_bytes"] < 1e9
