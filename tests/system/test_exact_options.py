"""On random feeds, the options about walking, speed, end profiles and places on the way give what a brute force finds.

TEST_FEEDS=500 tries more seeds, and TEST_FEEDS=7,19 just those.
"""

import math
import os
import random
from datetime import UTC, datetime, time

import grpc
import pytest
from analysis import isochrone, matrix
from api import place, router_pb2
from brute_force import BruteForce, Rider
from brute_force_walking import Tour, WalkingForce, Way, Wish
from gtfs_rules import Feed
from programs import PATIENCE
from random_feed import DAY, DAYS, LINES, SECONDS_PER_BLOCK, RandomFeed, position
from town import build, build_early

WANTED = os.environ.get("TEST_FEEDS", "6")
SEEDS = [int(seed) for seed in WANTED.split(",") if seed] if "," in WANTED else range(int(WANTED))
KINDS = ("rules+seats", "plain", "rules", "seats")
MIDNIGHT = int(datetime.combine(DAYS[1], time(), UTC).timestamp())
SIGNS = {"depart_at": 1, "arrive_by": -1}
TOURS, WISHES = 8, 6


def as_asked(one):
    return place(one if isinstance(one, str) else position(one))


def random_wish(chance):
    return Wish(
        less_walking=chance.random() < 0.6,
        slack=chance.choice([0, 300, 900, 900, 3600, DAY]),
        max_walking=chance.choice([math.inf, math.inf, math.inf, 0, 120, 300, 900]),
        max_trips=chance.choice([0, 0, 0, 2, 3]),
    )


def request_for(tour, wish):
    rider = tour.force.rider
    options = {
        "avoid_lines": rider.avoid_lines,
        "min_change_time": {"seconds": rider.min_change_time},
        "speed_kmh": tour.force.speed_kmh,
        "first_profile": tour.first.rider.profile,
        "last_profile": tour.last.rider.profile,
        "less_walking": wish.less_walking,
        "slack": {"seconds": wish.slack} if wish.less_walking and wish.slack != 900 else None,
        "max_walking": {"seconds": wish.max_walking} if wish.max_walking < math.inf else None,
        "max_trips": wish.max_trips,
    }
    origin, *between, destination = map(as_asked, tour.places)
    via = [{"place": one, "stay": {"seconds": stay}} for one, stay in zip(between, tour.stays, strict=True)]
    return router_pb2.RouteRequest(
        origin=origin, destination=destination, via=via, profile=rider.profile, options=options
    )


class Trial:
    """One request, at several times. Its times run backward for arrive-by."""

    def __init__(self, router, tour, ways, wish, kind):
        self.router, self.tour, self.wish, self.kind = router, tour, wish, kind
        self.ways = ways if kind == "depart_at" else ways.backward()
        self.rides = 0

    def moment(self, chance):
        """Often one at which a journey is just caught, or just missed."""
        near = [one.departure for one in self.ways.with_rides if abs(abs(one.departure) - MIDNIGHT) < 3600]
        if near and chance.random() < 0.5:
            return chance.choice(near) + chance.choice([0, 0, 1, -600])
        return SIGNS[self.kind] * MIDNIGHT + 30 * chance.randrange(-120, 10)

    def ask(self, moment, **fields):
        request = request_for(self.tour, self.wish)
        request.MergeFrom(router_pb2.RouteRequest(**{self.kind: {"seconds": SIGNS[self.kind] * moment}}, **fields))
        self.question = " ".join(str(request).split())
        self.reply = self.router.Route(request, timeout=PATIENCE)
        found = []
        for journey in self.reply.journeys:
            try:
                self.tour.confirm(journey)
            except AssertionError as error:
                error.add_note(self.question)
                raise
            self.rides += journey.trips
            way = Way(journey.departure.seconds, journey.arrival.seconds, journey.trips, journey.walking.seconds)
            found.append(way if self.kind == "depart_at" else way.backward())
        return found

    def compare(self, found, expected, first, last):
        """Past the last moment, "mc" need not find the latest departure; nor need a tour that outlasts the dates."""
        wish = self.wish
        counts_walking = wish.less_walking or wish.max_walking < math.inf
        assert sorted(map(wish.key, found)) == sorted(map(wish.key, expected)), self.question
        latest = {wish.key(way): way.departure for way in expected}
        for way in found:
            assert wish.allows(way) and way.departure >= first, self.question
            is_free = self.reply.engine == "mc"
            if self.tour.stays:
                is_free = counts_walking or abs(abs(way.arrival) - MIDNIGHT) >= DAY
            edge = last if is_free else math.inf
            assert min(way.departure, edge) == min(latest[wish.key(way)], edge), (way, self.question)

    def check_moment(self, moment):
        found = self.ask(moment)
        self.compare(found, self.ways.at(moment, self.wish), moment, moment)
        assert found == sorted(found, key=lambda way: (way.trips, way.arrival)), self.question

    def check_pages(self, first, length):
        last, window = first + length, {"seconds": length}
        page = self.ways.within(first, last, self.wish)
        self.compare(self.ask(first, window=window), page, first, last)
        cursor = self.reply.later_cursor if self.kind == "depart_at" else self.reply.earlier_cursor
        rest = [way for way in self.ways.within(first, last + length, self.wish) if way.trips and way not in page]
        self.compare(self.ask(first, window=window, cursor=cursor), rest, last + 1, last + length)


def random_tour(chance, force, places, others):
    stays = [chance.choice([0, 0, 60, 300, 1200]) for _ in range(chance.choice([0, 0, 0, 1, 1, 1, 2, 4]))]
    movers = [force] * 4 + [other for other in others if other.rider.profile != force.rider.profile]
    stops = chance.choices(places, k=len(stays) + 2) if stays else chance.sample(places, 2)
    return Tour(force, stops, stays, chance.choice(movers), chance.choice(movers))


@pytest.mark.parametrize(("seed", "kind"), [(seed, KINDS[seed % len(KINDS)]) for seed in SEEDS])
def test_the_riders_options_equal_the_brute_force(seed, kind, tmp_path, serve):
    made = RandomFeed(seed, rules="rules" in kind, seats="seats" in kind)
    made.write(gtfs := tmp_path / "gtfs.zip")
    made.land.write(streets := tmp_path / "streets.osm.pbf")
    flags = ["--gtfs", gtfs, "--osm", streets, "--from", DAYS[0], "--days", 2, "--change-time", made.change_time]
    flags += ["--horizon", 48, "--threads", 1, *(f"--profile={profile}" for profile in SECONDS_PER_BLOCK)]
    (build_early if seed % 3 == 2 else build)(tmp_path / "store", *flags, "--region", "random")
    router = serve(tmp_path / "store", "--region=random", "--threads", 1, "--spin", 0).client.router

    chance, profiles = random.Random(seed), list(SECONDS_PER_BLOCK)
    world = Feed(gtfs), made.land, made.change_time
    others = [BruteForce(*world, Rider(profile)) for profile in ("bike", "walk")]
    choosy = Rider(chance.choice(profiles), chance.choice([0, 120]), (chance.choice(LINES),))
    forces = [
        WalkingForce(*world, Rider("walk")),
        WalkingForce(*world, Rider(chance.choice(profiles)), chance.choice([2, 4.4, 5.3, 7, 20])),
        WalkingForce(*world, choosy, chance.choice([0, 0, 6])),
    ]
    places = [*chance.sample(list(world[0].stops), 4), chance.choice(made.land.corners)]
    rides = 0
    for force in forces:
        for _ in range(TOURS):
            tour = random_tour(chance, force, places, others)
            ways = tour.ways()
            for _ in range(WISHES):
                trial = Trial(router, tour, ways, random_wish(chance), chance.choice([*SIGNS]))
                trial.check_moment(trial.moment(chance))
                if chance.random() < 0.5:
                    trial.check_pages(trial.moment(chance), chance.choice([60, 600, 1800]))
                rides += trial.rides
    assert rides > TOURS * WISHES


@pytest.mark.parametrize(
    "options",
    [
        {"less_walking": True},
        {"max_walking": {"seconds": 0}},
        {"max_journeys": 1},
        {"speed_kmh": 5},
        {"first_profile": "walk"},
        {"last_profile": "walk"},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_matrix_and_an_isochrone_refuse_them_by_name(town_server, options):
    client = town_server.client
    for ask in (
        lambda: list(matrix(client, ["harbour"], ["stadium"], options=options)),
        lambda: isochrone(client, "harbour", [600], options=options),
    ):
        with pytest.raises(grpc.RpcError) as refusal:
            ask()
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        assert f"options.{next(iter(options))}: " in refusal.value.details()
