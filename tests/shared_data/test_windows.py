"""On Porto, arrive-by and windows agree with depart-at."""

import random
from collections.abc import Iterator
from typing import Any

import pytest
from api import route_request
from query_server import QueryServer
from test_feeds import REGIONS, store_of
from windows import PlacePair

SOUTH_WEST, NORTH_EAST = (41.13, -8.66), (41.19, -8.56)
HOUR = 3600


@pytest.fixture(scope="module")
def porto() -> Iterator[QueryServer]:
    with QueryServer(store_of("porto")) as server:
        server.wait_until_ready()
        yield server


@pytest.mark.parametrize(
    ("engine", "pairs", "options"),
    [("tb", 20, {}), ("mr", 5, {"avoid_lines": ["205", "500"], "min_change_time": {"seconds": 180}})],
)
def test_a_journey_can_be_made_at_its_departure_and_not_a_second_later(
    porto: QueryServer, engine: str, pairs: int, options: Any
) -> None:
    chance, checked = random.Random(engine), 0
    for _ in range(pairs):
        ends: Any = [tuple(map(chance.uniform, SOUTH_WEST, NORTH_EAST)) for _ in range(2)]
        request = route_request(ends[0], ends[1], f"{REGIONS['porto'].date}T00:00:00Z", options=options)
        # Depart-at must cover every journey's departure, and the snapshot has one date.
        time = request.depart_at.seconds + chance.randrange(8 * HOUR, 19 * HOUR)
        pair = PlacePair(porto.client.router, request)
        assert pair.ask("arrive_by", time).engine == engine
        checked += pair.check_arrive_by(time)
        for kind in "depart_at", "arrive_by":
            checked += pair.check_window(kind, time, HOUR)
            pair.check_pages(kind, time, HOUR // 3)
    assert checked > 10 * pairs
