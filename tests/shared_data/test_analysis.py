"""On Porto, matrices and isochrones agree with Route, and a stop's name is a place."""

import json
import random

import pytest
from analysis import WAYS_TO_ASK, isochrone, matrix, quickest
from api import Place
from programs import run
from query_server import QueryServer
from test_feeds import store_of


def scattered_places() -> list[Place]:
    """In twos, which often share a street."""
    dice = random.Random(6)
    firsts = [(dice.uniform(41.15, 41.18), dice.uniform(-8.66, -8.58)) for _ in range(10)]
    seconds = [(lat + dice.uniform(-4e-4, 4e-4), lon + dice.uniform(-4e-4, 4e-4)) for lat, lon in firsts]
    return ["TRD1", "HSJ12", *firsts, *seconds]


@pytest.mark.parametrize("way", ["plain", "arrive-by", "arrive-by, slow changes"])
def test_cells_and_stops_have_routes_times(way: str) -> None:
    kind, options, _ = WAYS_TO_ASK[way]
    places = scattered_places()
    with QueryServer(store_of("porto")) as server:
        server.wait_until_ready()
        client = server.client
        for start, row in zip(places, matrix(client, places, places, kind, options=options), strict=True):
            expected = [quickest(client, (start, other), kind, options=options) for other in places]
            assert list(zip(row.seconds, row.trips, strict=True)) == expected
        stops = isochrone(client, places[2], [3600], kind, options=options, omit_areas=True).stops[::10]
        assert len(stops) > 50
        for stop in stops:
            assert stop.seconds == quickest(client, (places[2], stop.location.stop_id), kind, options=options)[0]


def test_six_stops_called_trindade_are_one_place() -> None:
    route = ["route", "--store", store_of("porto"), "--depart", "2024-10-30 08:00", "--from", "Trindade", "--to"]
    assert json.loads(run("ultractl", *route, "hosp s joao metro", "--json").stdout)["journeys"][-1]["trips"]
    assert "HOSP. S. JOÃO (URGÊNCIA)" in run("ultractl", *route, "hosp joao", code=1).stderr
