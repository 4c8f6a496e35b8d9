"""Matrices equal Route, fail place by place, and share a server with other calls and with new snapshots."""

import csv
import json
import math
import shutil
from contextlib import suppress

import grpc
import pytest
from analysis import EIGHT, NO_JOURNEY, WAYS_TO_ASK, corner, matrix, quickest
from api import MORNING, refusal
from programs import run, wait_until
from town import build, town_flags

SEA = (40.5, -8.5)
ON_ONE_STREET = [corner(2.3, 7.02), corner(2.6, 6.97)]
ON_THE_PIER = [corner(1.6, -0.9), corner(2.02, -0.4)]
IN_ONE_BLOCK = [corner(16.5, 4.45), corner(16.5, 4.55)]
PLACES = ["harbour", "central", "observatory", corner(6, 8.4), *ON_ONE_STREET, *ON_THE_PIER, *IN_ONE_BLOCK]
MANY = [corner(i % 100 / 5, i // 100 / 5) for i in range(5000)]
HOUR = {"seconds": 3600}
METHOD = "ultra.v1.AnalysisService/Matrix"


@pytest.mark.parametrize("way", WAYS_TO_ASK)
def test_each_cell_is_routes_quickest_journey(town_server, way):
    kind, options, engine = WAYS_TO_ASK[way]
    client, starts = town_server.client, PLACES + PLACES[::-1]  # more than one batch of lanes
    expected = {a: [quickest(client, (a, b), kind, options=options) for b in PLACES] for a in PLACES}
    rows = list(matrix(client, starts, PLACES, kind, options=options))
    assert [(row.row, row.engine, row.profile) for row in rows] == [(i, engine, "walk") for i in range(len(starts))]
    assert [list(zip(row.seconds, row.trips, strict=True)) for row in rows] == [expected[a] for a in starts]


def test_cells_keep_to_one_way_streets(serve, tmp_path):
    build(tmp_path, *town_flags(), "--profile", "walk", "--profile", "car")
    client, places = serve(tmp_path).client, [corner(6, 4.3), corner(6, 4.7)]
    for kind in "depart_at", "arrive_by":
        cells = [row.seconds for row in matrix(client, places, places, kind, profile="car")]
        assert cells == [[quickest(client, (a, b), kind, profile="car")[0] for b in places] for a in places]
        assert cells[0][1] != cells[1][0]


@pytest.mark.parametrize(("kind", "step"), [("depart_at", 60), ("arrive_by", -60)])
def test_percentiles_rank_the_minutes_of_the_window(town_server, kind, step):
    client, minutes, cutoff = town_server.client, 21, 1300
    starts, ends = ["harbour", SEA, ON_ONE_STREET[0]], ["observatory", SEA, ON_ONE_STREET[1]]
    asked = {"window": {"seconds": 60 * minutes}, "percentiles": [1, 50, 75, 100], "cutoff_seconds": cutoff}
    rows = list(matrix(client, starts, ends, kind, **asked))
    assert [bool(row.error) for row in rows] == [False, True, False]
    for row, column in (0, 0), (0, 2), (2, 0), (2, 2):
        times = [quickest(client, (starts[row], ends[column]), kind, EIGHT + step * m)[0] for m in range(minutes)]
        shown = [time if time <= cutoff else NO_JOURNEY for time in [times[0], *sorted(times)]]
        assert rows[row].seconds[column] == shown[0]
        found = {percentile.percent: percentile.seconds[column] for percentile in rows[row].percentiles}
        assert found == {percent: shown[math.ceil(percent * minutes / 100)] for percent in asked["percentiles"]}
    assert rows[0].percentiles[0].seconds[0] > 0 and rows[0].percentiles[-1].seconds[0] == NO_JOURNEY


def test_a_window_takes_each_minute_from_its_own_date(serve, tmp_path):
    build(tmp_path, *town_flags("--shift", 6 * 3600), "--horizon", 0)
    client, midnight, minutes = serve(tmp_path).client, EIGHT + 16 * 3600, 40
    asked = {"window": {"seconds": 60 * minutes}, "percentiles": [10, 50, 100]}
    for kind, step in ("depart_at", 60), ("arrive_by", -60):
        first, starts = midnight - 5 * step, ["harbour", SEA, "central"]
        rows = list(matrix(client, starts, ["observatory"], kind, **asked, **{kind: {"seconds": first}}))
        for row in 0, 2:
            ends = starts[row], "observatory"
            times = sorted(quickest(client, ends, kind, first + step * minute)[0] for minute in range(minutes))
            assert [percentile.seconds[0] for percentile in rows[row].percentiles] == [times[3], times[19], times[39]]
        beyond = {kind: {"seconds": first + 24 * 60 * step}}
        code, message = refusal(list, matrix(client, starts, starts, kind, **asked, **beyond))
        assert code == "OUT_OF_RANGE" and message.startswith("window")


def test_a_place_that_is_not_found_fails_alone(town_server):
    lost, found = matrix(town_server.client, [SEA, "harbour"], ["atlantis", "observatory", SEA])
    assert "no street within" in lost.error and not lost.seconds
    errors = {error.column: error.message for error in lost.column_errors}
    assert list(errors) == [0, 2] and "atlantis" in errors[0]
    assert (found.error, found.seconds, found.trips) == ("", [NO_JOURNEY, 900, NO_JOURNEY], [0, 2, 0])
    (row,) = matrix(town_server.client, ["harbour"], [SEA])
    assert row.seconds == [NO_JOURNEY]


@pytest.mark.parametrize(
    ("rows", "columns", "fields", "words"),
    [
        ([], PLACES, {}, "origins: there are 0"),
        ([*MANY, SEA], MANY, {}, "origins: there are 5001"),
        (PLACES, [*MANY, SEA], {}, "destinations: there are 5001"),
        (["x" * 110] * 5000, ["x" * 110] * 5000, {}, "bytes are more than 1048576"),
        (["x" * 100] * 5000, ["x" * 100] * 5000, {"cutoff_seconds": 50000}, "cutoff_seconds: 50000"),
        (PLACES, ["harbour", (91, 0)], {}, "destinations[1].position.lat"),
        (PLACES, PLACES, {"window": {"seconds": 4 * 3600 + 60}}, "window: it is not from 0 to 14400"),
        (PLACES, PLACES, {"window": {"seconds": 90}}, "whole number of minutes"),
        (MANY, PLACES, {"window": {"seconds": 121 * 60}}, "5000 rows times 121 minutes"),
        (PLACES, PLACES, {"percentiles": [50]}, "need a window"),
        (PLACES, PLACES, {"window": HOUR, "percentiles": [101]}, "percentiles: 101"),
        (PLACES, PLACES, {"window": HOUR, "percentiles": range(1, 11)}, "percentiles: there are 10"),
        (PLACES, PLACES, {"cutoff_seconds": 43201}, "cutoff_seconds: 43201"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_matrix_past_a_limit_is_refused(town_server, rows, columns, fields, words):
    code, message = refusal(list, matrix(town_server.client, rows, columns, **fields))
    assert code == "INVALID_ARGUMENT" and words in message


def test_errors_of_the_whole_matrix_end_the_call(town_server):
    assert refusal(list, matrix(town_server.client, PLACES, PLACES, depart_at={"seconds": 0}))[0] == "OUT_OF_RANGE"
    assert refusal(list, matrix(town_server.client, PLACES, PLACES, region="mars"))[0] == "NOT_FOUND"


def test_the_largest_matrix_lets_routes_by_and_stops_when_cancelled(serve, town_store):
    server = serve(town_store, "--threads", 1)
    rows = matrix(server.client, MANY, MANY, window={"seconds": 120 * 60})
    assert len(next(rows).percentiles[0].seconds) == len(MANY)
    for _ in range(5):
        assert server.client.route().journeys
    assert server.metric("ultra_calls_total", method=METHOD) == 0
    rows.cancel()
    wait_until(lambda: server.metric("ultra_calls_total", method=METHOD, code="CANCELLED"), "the matrix to stop")


def test_only_so_many_matrices_are_open_at_once(serve, town_store):
    server = serve(town_store, "--threads", 1)
    streams = [matrix(server.client, MANY[:2500], ["harbour"], window={"seconds": 4 * 3600}) for _ in range(64)]
    assert all(next(stream).seconds for stream in streams)
    code, message = refusal(list, matrix(server.client, PLACES, PLACES))
    assert code == "RESOURCE_EXHAUSTED" and "64 matrices" in message
    for stream in streams:
        stream.cancel()

    def is_served():
        with suppress(grpc.RpcError):
            return list(matrix(server.client, PLACES, PLACES))

    wait_until(is_served, "room for a matrix")


def test_an_unread_matrix_holds_no_snapshot_and_goes_on_with_the_newest(serve, town_store, tmp_path):
    store = shutil.copytree(town_store, tmp_path / "store")
    server = serve(store, "--threads", 1, "--poll", 0.05)
    rows = matrix(server.client, ["harbour"] * 5000, ["observatory", SEA, *MANY[2:]])
    first = next(rows)
    for shift in 60, 120:  # the second swap waits until nothing holds the first snapshot
        newest = build(store, *town_flags("--shift", shift))
        server.wait_for_snapshot(newest)
    index, row = next((index, row) for index, row in enumerate(rows, 1) if row.snapshot_id == newest)
    rows.cancel()
    assert (first.seconds[0], row.seconds[0], row.row) == (900, 1020, index)
    assert row.column_errors == first.column_errors and len(row.column_errors) == 1


def test_ultractl_reads_and_writes_csv(town_server, town_store, tmp_path):
    origins, destinations = tmp_path / "origins.csv", tmp_path / "destinations.csv"
    origins.write_text('ID;Lat;Lon;stop_id\n"quay, ""A""";;;harbour\nsea;40,5;-8,5;\n')
    destinations.write_text("stop_id\nobservatory\natlantis\n")
    question = ["matrix", "--origins", origins, "--destinations", destinations]
    window = ["--depart", MORNING, "--window", 10, "--percentile", 10, "--percentile", 100]
    done = run("ultractl", *question, *window, "--server", town_server.address)
    assert list(csv.reader(done.stdout.splitlines())) == [
        ["origin", "destination", "seconds", "trips", "seconds_p10", "seconds_p100"],
        ['quay, "A"', "observatory", "900", "2", "900", "1440"],
        ['quay, "A"', "atlantis", "", "", "", ""],
        ["sea", "observatory", "", "", "", ""],
        ["sea", "atlantis", "", "", "", ""],
    ]
    assert "origins.csv line 3" in done.stderr and "destinations.csv line 3" in done.stderr
    assert run("ultractl", *question, *window, "--store", town_store).stdout == done.stdout
    square = run("ultractl", "matrix", "--origins", origins, "--depart", MORNING, "--store", town_store)
    assert square.stderr.count("origins.csv line 3") == 1
    backward = run("ultractl", *question, "--arrive", "2024-10-30 08:20", "--store", town_store).stdout
    assert backward.splitlines()[1:3] == ['"quay, ""A""",observatory,1200,2', "sea,observatory,,"]

    for text, words in ("lat,lon\n40,-8\n40,x\n", "line 3"), ("name\nx\n", "stop_id"), ("lat,lon\n", "no places"):
        origins.write_text(text)
        failed = run("ultractl", *question, "--store", town_store, code=1)
        assert "origins.csv" in failed.stderr and words in failed.stderr and not failed.stdout


def test_the_benchmark_times_each_kind(town_store, tmp_path):
    queries = tmp_path / "queries.csv"
    queries.write_text("source,target,departure\n" + "".join(f"{i},{60 - i},{30000 + i}\n" for i in range(20)))
    report = json.loads(run("ultractl", "bench", "--store", town_store, "--queries", queries, "--kinds").stdout)
    assert (report["arrive_by"]["engine"], report["filtered"]["engine"], report["matrix"]["side"]) == ("tb", "mr", 20)
    for kind in "arrive_by", "window", "all_vertices", "filtered":
        assert report[kind]["ratio"] == pytest.approx(report[kind]["mean_us"] / report["depart_at_us"], rel=0.01)
