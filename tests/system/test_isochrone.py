"""Isochrones agree with Route, and their polygons are valid in the eyes of GEOS."""

import json
import random
from itertools import pairwise

import pytest
from analysis import EIGHT, WAYS_TO_ASK, corner, isochrone, quickest
from api import MORNING, refusal
from inline_feed import Published
from programs import run
from shapely.geometry import Point, shape

CUTOFFS = [300, 900, 1500, 2400]
CENTRE = corner(0.4, 0.03)


def areas_of(geojson):
    """Checks what RFC 7946 asks, and that each area covers the one before."""
    features = json.loads(geojson)["features"]
    areas = [shape(feature["geometry"]) for feature in features]
    for feature, area in zip(features, areas, strict=True):
        assert area.is_valid
        assert all(ring[0] == ring[-1] for rings in feature["geometry"]["coordinates"] for ring in rings)
        assert all(p.exterior.is_ccw and not any(hole.is_ccw for hole in p.interiors) for p in area.geoms)
    assert all(larger.buffer(2e-6).covers(smaller) for smaller, larger in pairwise(areas))
    return areas


@pytest.mark.parametrize("way", WAYS_TO_ASK)
def test_stops_and_areas_have_routes_times(town_server, way):
    kind, options, engine = WAYS_TO_ASK[way]
    client = town_server.client

    def seconds_to(other):
        return quickest(client, (CENTRE, other), kind, options=options)[0]

    everywhere = isochrone(client, CENTRE, [43200], kind, options=options, omit_areas=True)
    assert (len(everywhere.stops), everywhere.geojson, everywhere.engine) == (14, "", engine)
    times = [stop.seconds for stop in everywhere.stops]
    assert times == sorted(times) == [seconds_to(stop.location.stop_id) for stop in everywhere.stops]
    sign = 1 if kind == "depart_at" else -1
    assert [stop.time.seconds for stop in everywhere.stops] == [EIGHT + sign * time for time in times]

    reply = isochrone(client, CENTRE, CUTOFFS, kind, options=options, grid_metres=25)
    assert list(reply.stops) == [stop for stop in everywhere.stops if stop.seconds <= CUTOFFS[-1]]
    areas, dice = areas_of(reply.geojson), random.Random(1)
    for lat, lon in [corner(dice.randrange(10) + dice.choice([0, 11]) + 0.5, dice.randrange(11)) for _ in range(40)]:
        seconds = seconds_to((lat, lon))
        for cutoff, area in zip(CUTOFFS, areas, strict=True):
            assert abs(seconds - cutoff) < 30 or area.contains(Point(lon, lat)) == (seconds < cutoff)


def test_areas_have_islands_and_holes(town_server):
    reply = isochrone(town_server.client, "harbour", list(range(300, 2100, 150)), omit_stops=True)
    areas = areas_of(reply.geojson)
    assert not reply.stops
    assert any(len(area.geoms) > 1 for area in areas)
    assert any(polygon.interiors for area in areas for polygon in area.geoms)


def test_a_short_walk_along_one_street_has_an_area(town_server):
    lat, lon = corner(2.5, 7)
    (area,) = areas_of(isochrone(town_server.client, (lat, lon), [40], grid_metres=10).geojson)
    west, _, east, _ = area.bounds
    assert area.contains(Point(lon, lat)) and (east - west) / 0.00235 * 200 == pytest.approx(2 * 40 * 1.25, abs=15)


def test_areas_are_cut_at_the_antimeridian_and_a_large_grid_is_coarser(tmp_path):
    stops = "A,-17,179.9995\nB,-17,-179.9995\nC,-17.05,-179.9\nD,-17.051,-179.9\n"
    feed = Published(tmp_path, "t: A 08:00:00, B 08:01:00, C 08:10:00, D 08:11:00", stops=stops)
    question = ["--from", "stop:A", "--depart", f"{feed.date} 08:00", "--cutoff", 20, "--grid", 10]
    printed = run("ultractl", "isochrone", "--store", feed.store, *question).stdout
    (area,) = areas_of(printed)
    assert (area.bounds[0], area.bounds[2]) == (-180, 180)
    assert all(polygon.bounds[2] - polygon.bounds[0] < 1 for polygon in area.geoms)
    assert json.loads(printed)["features"][0]["properties"]["grid_metres"] > 10


@pytest.mark.parametrize(
    ("centre", "cutoffs", "fields", "code", "words"),
    [
        ("harbour", [], {}, "INVALID_ARGUMENT", "cutoff_seconds: there are 0"),
        ("harbour", list(range(1, 14)), {}, "INVALID_ARGUMENT", "cutoff_seconds: there are 13"),
        ("harbour", [0], {}, "INVALID_ARGUMENT", "cutoff_seconds: 0"),
        ("harbour", [43201], {}, "INVALID_ARGUMENT", "cutoff_seconds: 43201"),
        ("harbour", [60, 60], {}, "INVALID_ARGUMENT", "must rise"),
        ("harbour", [60], {"grid_metres": 9}, "INVALID_ARGUMENT", "grid_metres"),
        ("harbour", [60], {"depart_at": {"seconds": 0}}, "OUT_OF_RANGE", "2024-10-30"),
        ((40.5, -8.5), [60], {}, "NOT_FOUND", "place.position"),
    ],
)
def test_a_bad_isochrone_is_refused(town_server, centre, cutoffs, fields, code, words):
    found = refusal(isochrone, town_server.client, centre, cutoffs, **fields)
    assert found[0] == code and words in found[1]


def test_ultractl_prints_geojson_or_the_stops(town_server, town_store):
    question = ["isochrone", "--from", "Harbour", "--depart", MORNING, "--cutoff", 5, "--cutoff", 2]
    expected = isochrone(town_server.client, "harbour", [120, 300]).geojson + "\n"
    assert run("ultractl", *question, "--server", town_server.address).stdout == expected
    assert run("ultractl", *question, "--store", town_store).stdout == expected
    assert run("ultractl", *question, "--store", town_store, "--stops").stdout.splitlines()[:3] == [
        "stop_id,name,lat,lon,seconds",
        "harbour,Harbour,40.000180,-8.000000,0",
        "fish-market,Fish Market,40.003690,-7.990600,120",
    ]
    backward = ["isochrone", "--store", town_store, "--to", "Fish Market", "--stops", "--cutoff", 2]
    assert "\nharbour," in run("ultractl", *backward, "--arrive", "2024-10-30 08:02").stdout
    assert "--arrive" in run("ultractl", *backward, code=2).stderr
