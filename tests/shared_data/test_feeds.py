"""Real feeds and streets import, and give the oracle's answers and journeys that the raw feeds confirm.

The two feeds whose shortcuts take minutes are only checked, and only small exports are built again as plain networks.
TEST_LARGE_NETWORKS=1 does it all.
"""

import json
import math
import os
import random
import subprocess
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import]
import pytest
from programs import ROOT, SCRATCH, command_line, environment, run
from query_server import QueryServer
from raw_feed import RawFeed

SHARED = ROOT.parent / "shared"
WITH_LARGE = os.environ.get("TEST_LARGE_NETWORKS") == "1"
ORACLE_QUERIES, JOURNEYS = 200, 1000


@dataclass(frozen=True)
class Region:
    date: str
    feeds: tuple[str, ...]
    streets: str | None = None

    def flags(self) -> list[str]:
        streets = [f"--osm={SHARED / self.streets}"] if self.streets else []
        return [*(f"--gtfs={SHARED / feed}" for feed in self.feeds), *streets, f"--from={self.date}", "--days=1"]


CITY_DATES = {"porto": "2024-10-30", "rhein-neckar": "2016-11-04", "milan": "2014-10-29", "newport": "2023-07-04"}
CITY_DATES["porto-alegre"] = "2019-07-10"
FEED_DATES = {
    "mexico-city": "2019-12-30",
    "guadalajara": "2024-05-01",
    "nyc-subway": "2018-10-31",
    "zug": "2021-11-12",
    "wmata-pathways": "2026-06-26",
    "ctran-flex": "2025-10-29",
    "amazon-shuttle": "2017-08-02",
    "region-nord": "2019-02-01",
    **dict.fromkeys(["spec-sample", "bom", "nested-folder"], "2010-10-27"),
    **dict.fromkeys(["transfers-4-5", "interleaved-stop-times"], "2011-10-26"),
}
REGIONS = {name: Region(date, (f"feeds/{name}.zip",)) for name, date in FEED_DATES.items()}
for city, city_date in CITY_DATES.items():
    zips = ("bus", "rail") if city == "porto-alegre" else ("gtfs",)
    REGIONS[city] = Region(city_date, tuple(f"cities/{city}/{z}.zip" for z in zips), f"cities/{city}/streets.osm.pbf")
REGIONS["columbus"] = Region("2010-10-27", ("feeds/spec-sample.zip",), "feeds/columbus-unsorted.osm.pbf")
LARGE = ["mexico-city", "guadalajara"]
TRIPS_IN_PLAIN_NETWORK = {
    "porto": 5751,
    "rhein-neckar": 7489,
    "milan": 3359,
    "mexico-city": 40538,
    "guadalajara": 96632,
}
SMALL = ["zug", "amazon-shuttle", "spec-sample", "transfers-4-5", "ctran-flex"]
WITH_FEW_RIDES = ["ctran-flex", "columbus"]  # all on demand; streets far from the stops
WITH_RULES = ["porto", "nyc-subway", "zug", "transfers-4-5"]  # which the oracle cannot be told, so MR stands in
REFUSED = "feeds/spec-examples-ggl.zip"


def build(store: Path, *flags: str) -> Path:
    """With no limit on its time."""
    subprocess.run(
        command_line("ultra-preprocessor", ["build", "--store", store, *flags]), env=environment(), check=True
    )
    return store


@cache
def store_of(name: str) -> Path:
    if name in LARGE and not WITH_LARGE:
        pytest.skip("set TEST_LARGE_NETWORKS=1 to run it")
    arrive_by = "mr" if name in LARGE else "tb"  # halves the wait
    return build(Path(SCRATCH.name) / f"store-{name}", *REGIONS[name].flags(), f"--arrive-by={arrive_by}")


@pytest.fixture(scope="module")
def oracle(tmp_path_factory: pytest.TempPathFactory) -> Path:
    program = tmp_path_factory.mktemp("oracle") / "oracle"
    subprocess.run(["cc", "-O2", "-o", program, SHARED / "tools/oracle.c"], check=True)
    return program


def test_no_file_is_left_out() -> None:
    files = {str(path.relative_to(SHARED)) for pattern in ("cities/*/*", "feeds/*") for path in SHARED.glob(pattern)}
    assert files - {file for region in REGIONS.values() for file in (*region.feeds, region.streets)} == {REFUSED}


def test_a_feed_with_no_real_time_zone_is_refused() -> None:
    refusal = run("ultra-preprocessor", "check", "--gtfs", SHARED / REFUSED, "--from", "2006-07-04", code=1).stderr
    assert "agency.txt line 2" in refusal and "is not a time zone" in refusal


def checked(name: str, folder: Path) -> Any:
    run("ultra-preprocessor", "check", *REGIONS[name].flags(), "--report", folder / "report.json")
    return json.loads((folder / "report.json").read_text())


@pytest.mark.parametrize("name", TRIPS_IN_PLAIN_NETWORK)
def test_a_day_has_as_many_trips_as_the_plain_network_made_from_it(name: str, tmp_path: Path) -> None:
    assert [day["trips"] for day in checked(name, tmp_path)["days"]] == [TRIPS_IN_PLAIN_NETWORK[name]]


def test_counts_the_stops_that_are_off_the_map(tmp_path: Path) -> None:
    counts = checked("newport", tmp_path)["counts"]
    assert counts["stops"] / 10 < counts["stops_not_linked"] < counts["stops"]


def export(name: str, network: Path) -> Path:
    run("ultractl", "export", "--store", store_of(name), "--date", REGIONS[name].date, "--to", network)
    queries = network / "queries.csv"
    queries.write_text("".join(queries.read_text().splitlines(keepends=True)[: ORACLE_QUERIES + 1]))
    return network


def pareto_sets(answers: str) -> list[str]:
    sets = [line.split(",")[3] for line in answers.splitlines()[1:]]
    assert len(sets) == ORACLE_QUERIES
    return sets


def our_answers(store: Path, network: Path, engine: str = "tb") -> list[str]:
    found = network / "found.csv"
    flags = ["--queries", network / "queries.csv", "--answers", found, "--passes", 1, "--engine", engine]
    run("ultractl", "bench", "--store", store, *flags)
    return pareto_sets(found.read_text())


def oracles_answers(oracle: Path, network: Path) -> list[str]:
    return pareto_sets(subprocess.check_output([oracle, network, network / "queries.csv"], text=True))


def with_free_first_boarding(network: Path, copy: Path) -> Path:
    """A plain network charges a buffer at every boarding, and a feed between rides only. So the oracle's riders start
    in a second copy of the streets, whose stops have no buffers and are only for boarding."""
    tables = {path.stem: path.read_text().splitlines() for path in network.glob("*.csv")}
    rows = {name: (line.split(",") for line in lines[1:]) for name, lines in tables.items()}
    count = len(tables["vertices"]) - 1
    tables["vertices"] += [f"{count + vertex},0,0,,0" for vertex in range(count)]
    tables["edges"] += [f"{count + vertex},{vertex},0" for vertex in range(count)]
    tables["edges"] += [f"{count + int(tail)},{count + int(head)},{seconds}" for tail, head, seconds in rows["edges"]]
    tables["queries"][1:] = [f"{count + int(source)},{target},{time}" for source, target, time in rows["queries"]]
    tables["stop_events"][1:] = [
        ",".join(event)
        for trip, stop, *times, board, alight in rows["stop_events"]
        for event in ([trip, stop, *times, board, alight], [trip, str(count + int(stop)), *times, board, "0"])
    ]
    copy.mkdir()
    for name, lines in tables.items():
        (copy / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return copy


@pytest.mark.parametrize("name", REGIONS)
def test_the_snapshot_gives_the_oracles_answers(name: str, oracle: Path, tmp_path: Path) -> None:
    network = export(name, tmp_path / "network")
    expected = oracles_answers(oracle, with_free_first_boarding(network, tmp_path / "copy"))
    if name in WITH_RULES:
        assert our_answers(store_of(name), network) == our_answers(store_of(name), network, "mr")
    else:
        assert our_answers(store_of(name), network) == expected
    assert any("1:" in pareto for pareto in expected) or name in WITH_FEW_RIDES


@pytest.mark.parametrize("name", REGIONS if WITH_LARGE else SMALL)
def test_the_exported_network_builds_and_gives_the_oracles_answers(name: str, oracle: Path, tmp_path: Path) -> None:
    network = export(name, tmp_path / "network")
    assert our_answers(build(tmp_path / "store", f"--network={network}"), network) == oracles_answers(oracle, network)


def journeys_with_rides(name: str, feed: RawFeed) -> Generator[Any, None, None]:
    """Between random positions around stops where there are streets, and between the stops where there are none."""
    region, chance = REGIONS[name], random.Random(name)
    stops = sorted({row["stop_id"] for calls in feed.calls.values() for row in calls})
    midnight = datetime.fromisoformat(region.date).replace(tzinfo=feed.zone)

    def place() -> Any:
        stop = feed.stops[chance.choice(stops)]
        near = tuple(float(stop[axis]) + chance.uniform(-0.005, 0.005) for axis in ("stop_lat", "stop_lon"))
        return near if region.streets else stop["stop_id"]

    with QueryServer(store_of(name)) as server:
        server.wait_until_ready()
        for _ in range(10 * JOURNEYS):
            depart = midnight.replace(hour=chance.randrange(24), minute=chance.randrange(60))
            try:
                journeys = server.client.route(place(), place(), depart.isoformat()).journeys
            except grpc.RpcError as error:
                assert region.streets and error.code() == grpc.StatusCode.NOT_FOUND, error
                continue
            assert all(journey.departure.seconds >= depart.timestamp() for journey in journeys)
            yield from (journey for journey in journeys if journey.trips)


def polyline_points(polyline: str) -> list[tuple[int, int]]:
    steps, number, shift = [], 0, 0
    for code in polyline.encode():
        number, shift = number | (code - 63 & 31) << shift, shift + 5
        if code - 63 < 32:
            steps.append(number >> 1 ^ -(number & 1))
            number = shift = 0
    return list(zip(accumulate(steps[::2]), accumulate(steps[1::2]), strict=True))


def polyline_metres(polyline: str) -> float:
    points = [(math.radians(lat / 1e5), math.radians(lon / 1e5)) for lat, lon in polyline_points(polyline)]
    return sum(6371000 * math.hypot(b[0] - a[0], (b[1] - a[1]) * math.cos(a[0])) for a, b in pairwise(points))


@pytest.mark.parametrize("name", ["porto", "newport", "nyc-subway"])
def test_the_raw_feed_confirms_each_ride(name: str) -> None:
    feed = RawFeed(SHARED / REGIONS[name].feeds[0])
    with closing(journeys_with_rides(name, feed)) as found:
        journeys = list(islice(found, JOURNEYS))
    assert len(journeys) == JOURNEYS
    for journey in journeys:
        feed.confirm(journey)
        for walk in (leg for leg in journey.legs if leg.HasField("transfer")):
            metres = pytest.approx(walk.transfer.metres, rel=0.03, abs=5)
            assert polyline_metres(walk.polyline) == metres, walk
            is_at_walking_pace = (walk.arrival.seconds - walk.departure.seconds) * 4.5 / 3.6 == metres
            assert is_at_walking_pace or feed.is_by_rule(journey, walk), walk


def test_the_raw_feed_denies_a_ride_that_leaves_a_second_late() -> None:
    feed = RawFeed(SHARED / REGIONS["newport"].feeds[0])
    with closing(journeys_with_rides("newport", feed)) as journeys:
        journey = next(journeys)
    next(leg for leg in journey.legs if leg.HasField("ride")).departure.seconds += 1
    with pytest.raises(AssertionError):
        feed.confirm(journey)
