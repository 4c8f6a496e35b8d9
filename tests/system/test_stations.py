"""A station of which a wheelchair can reach no platform, in every kind of request."""

from analysis import NO_JOURNEY, isochrone, matrix, quickest
from inline_feed import TUESDAY, write_feed
from query_server import QueryServer
from town import build

STOPS = "A,50,13\nB,52,13\nS,51,13,1\nG,51.001,13,2,S\nP,51,13,0,S\n"
STAIRS = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,pathway_mode\nG,P,1,60,2\n"
TIMES = {"depart_at": 1622527200, "arrive_by": 1622534400}  # 08:00 and 10:00 in Berlin


def test_there_is_no_journey_to_or_from_a_station_behind_stairs(tmp_path):
    feed = write_feed(tmp_path / "feed", "t: A 8:00, P 9:00, B 10:00", stops=STOPS)
    (feed / "pathways.txt").write_text(STAIRS)
    profiles = ("--profile", "walk", "--profile", "wheelchair")
    build(tmp_path / "store", "--gtfs", feed, "--from", TUESDAY, "--days", 1, *profiles)
    with QueryServer(tmp_path / "store") as server:
        server.wait_until_ready()
        for kind, time in TIMES.items():
            for ends in (("A", "S"), ("S", "B")):
                start, other = ends if kind == "depart_at" else ends[::-1]
                for wheelchair in (False, True):
                    options = {"wheelchair": wheelchair}
                    for window in ({}, {"window": {"seconds": 7200}}):
                        seconds, _ = quickest(server.client, (start, other), kind, time, options=options, **window)
                        assert (seconds == NO_JOURNEY) == wheelchair
                    [row] = matrix(server.client, [start], [other], kind, options=options, **{kind: {"seconds": time}})
                    assert (row.seconds[0] == NO_JOURNEY) == wheelchair
            fields = {"options": {"wheelchair": True}, kind: {"seconds": time}}
            assert not isochrone(server.client, "S", [7200], kind, **fields).stops
