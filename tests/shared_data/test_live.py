"""Messages that eight agencies sent show in the answers."""

import csv
import io
import zipfile
from collections import Counter
from datetime import datetime

import pytest
import realtime as rt
from api import generated, place, router_pb2
from programs import PATIENCE, ROOT
from query_server import QueryServer
from stores import ctl
from town import build

RECORDED = ROOT.parent / "shared/live"
stops_pb2 = generated("ultra.v1.stops_pb2")

# The local time of the recording, its messages, and how many trip updates it has and how many match.
RECORDINGS = {
    "halifax": ("2025-11-06T17:04:14-04:00", ["updates", "alerts"], 511, 509),
    "kingston": ("2026-01-16T15:13:16-05:00", ["updates-1768594396"], 262, 261),
    "bart-2019": ("2019-08-07T10:45:21-07:00", ["updates", "alerts"], 91, 72),
    "bart-2024": ("2024-01-04T11:25:09-08:00", ["updates"], 84, 74),
    "caltrain": ("2023-11-07T17:05:34-08:00", ["updates"], 19, 19),
    "nyc-ferry": ("2020-03-02T11:07:30-05:00", ["updates-1"], 37, 32),
    "koleje-slaskie": ("2023-04-14T09:31:01+02:00", ["updates"], 21, 19),
    "redding": ("2025-06-08T14:08:05-07:00", ["updates"], 9, 9),
}
WITH_DELAYS = [name for name in RECORDINGS if name != "redding"]


def replay(name, store):
    moment, files, *_ = RECORDINGS[name]
    build(store, "--gtfs", RECORDED / name / "gtfs.zip", "--from", moment[:10], "--days", 2, "--arrive-by", "mr")
    messages = [(RECORDED / name / f"{file}.pb").read_bytes() for file in files]
    return rt.publish(store, *messages, flags=("--now", moment)), int(datetime.fromisoformat(moment).timestamp())


def live_departures(name, server, now):
    stops = generated("ultra.v1.stops_pb2_grpc").StopServiceStub(server.client.channel)
    with zipfile.ZipFile(RECORDED / name / "gtfs.zip") as archive:
        rows = csv.DictReader(io.TextIOWrapper(archive.open("stop_times.txt"), "utf-8-sig", errors="replace"))
        busiest = Counter(row["stop_id"] for row in rows).most_common(100)
    for stop, _ in busiest:
        request = stops_pb2.DeparturesRequest(stop_id=stop, time={"seconds": now})
        for row in stops.Departures(request, timeout=PATIENCE).departures:
            if row.is_live and not row.is_cancelled and row.time != row.scheduled_time:
                trip = stops_pb2.TripRequest(trip_id=row.trip_id, service_date=row.service_date)
                yield row, stops.Trip(trip, timeout=PATIENCE).calls[-1].location.stop_id


@pytest.mark.parametrize("name", WITH_DELAYS)
def test_a_recording_matches_and_shows_in_journeys(name, tmp_path):
    report, now = replay(name, tmp_path)
    source = report["sources"][0]
    assert (source["trip_updates"], sum(source["matched"].values())) == RECORDINGS[name][2:]
    assert "overlay of live  ok" in ctl(tmp_path, "verify").stdout
    with QueryServer(tmp_path) as server:
        server.wait_until_ready()
        for row, end in live_departures(name, server, now):
            request = router_pb2.RouteRequest(
                origin=place(row.location.stop_id), destination=place(end), depart_at=row.time
            )
            reply = server.client.router.Route(request, timeout=PATIENCE)
            assert reply.engine == "tb"
            legs = [leg for journey in reply.journeys for leg in journey.legs]
            if any(leg.departure_is_live and leg.departure != leg.scheduled_departure for leg in legs):
                return
    pytest.fail("no journey shows a live time")


def test_nobody_boards_where_a_recording_skips_the_stop(tmp_path):
    report, _ = replay("redding", tmp_path)
    assert rt.counts(report) == {"updated": 9}
    skipping = "53ab28c1-7d64-4c35-8976-32f75654ef6c"
    with QueryServer(tmp_path) as server:
        server.wait_until_ready()
        stops = generated("ultra.v1.stops_pb2_grpc").StopServiceStub(server.client.channel)
        calls = stops.Trip(stops_pb2.TripRequest(trip_id=skipping, service_date="2025-06-09"), timeout=PATIENCE).calls
        skipped = [call for call in calls if call.is_cancelled]
        assert [call.location.stop_id for call in skipped] == ["3027", "3028", "3029", "3030", "3031"]
        request = router_pb2.RouteRequest(
            origin=place("3027"), destination=place("3031"), depart_at=skipped[0].scheduled_departure
        )

        def boards_there():
            journeys = server.client.router.Route(request, timeout=PATIENCE).journeys
            legs = [leg for journey in journeys for leg in journey.legs]
            return any(leg.ride.trip_id == skipping and leg.origin.stop_id == "3027" for leg in legs)

        assert not boards_there()
        request.options.schedule_only = True
        assert boards_there()


def test_twenty_messages_in_a_row_all_hold(tmp_path):
    replay("kingston", tmp_path)
    for path in sorted((RECORDED / "kingston").glob("updates-*.pb"))[1:]:
        source = rt.publish(tmp_path, path.read_bytes(), flags=("--now", path.stem.split("-")[1]))["sources"][0]
        assert sum(source["matched"].values()) >= 0.95 * source["trip_updates"]
    assert "overlay of live  ok" in ctl(tmp_path, "verify").stdout


def test_a_message_for_a_later_timetable_is_called_that(tmp_path):
    replay("koleje-slaskie", tmp_path)
    later = (RECORDED / "koleje-slaskie/updates-for-a-later-feed.pb").read_bytes()
    report = rt.publish(tmp_path, later, flags=("--now", RECORDINGS["koleje-slaskie"][0]))
    assert set(rt.counts(report)) == {"unknown_trip"} and "another timetable" in report["log"]
