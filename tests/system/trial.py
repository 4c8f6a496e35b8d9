"""Every kind of question about a random feed, asked of a server and of the brute force."""

import os
from datetime import UTC, datetime, time

from analysis import NO_JOURNEY, isochrone, matrix
from api import place, router_pb2
from brute_force import Outcome, Rider
from programs import PATIENCE
from random_feed import DAYS, position

WANTED = os.environ.get("TEST_FEEDS", "12")
SEEDS = [int(seed) for seed in WANTED.split(",") if seed] if "," in WANTED else range(int(WANTED))
KINDS = ("rules+seats", "rules", "rules+seats", "seats", "rules+seats", "rules", "seats", "plain")
ENGINES = ("tb", "mr", "raptor", "csa", "mcsa")
MIDNIGHT = int(datetime.combine(DAYS[1], time(), UTC).timestamp())
PAIRS, CUTOFF = 8, 3600
SIGNS = {"depart_at": 1, "arrive_by": -1}


def as_asked(one):
    return one if isinstance(one, str) else position(one)


def outcomes(reply, kind):
    found = [Outcome(one.departure.seconds, one.arrival.seconds, one.trips) for one in reply.journeys]
    return found if kind == "depart_at" else [one.backward() for one in found]


class Trial:
    """One rider's questions about one feed."""

    def __init__(self, servers, force, chance):
        self.servers, self.force, self.chance = servers, force, chance
        self.places = [*force.feed.stops, *force.land.corners]
        self.rides = 0

    def fields(self, region, max_trips):
        rider = self.force.rider
        options = {"avoid_lines": rider.avoid_lines, "wheelchair": rider.wheelchair, "max_trips": max_trips}
        options["min_change_time"] = {"seconds": rider.min_change_time}
        return {"region": region, "profile": rider.profile, "options": options}

    def choices(self, ends, kind, max_trips):
        found = self.force.choices(*ends, max_trips)
        return found if kind == "depart_at" else found.backward()

    def moment(self, kind, choices=None):
        """Often one at which a journey is just caught, or just missed."""
        near = (
            [one.departure for one in choices.with_rides if abs(abs(one.departure) - MIDNIGHT) < 3600]
            if choices
            else []
        )
        if near and self.chance.random() < 0.5:
            return self.chance.choice(near) + self.chance.choice([0, 0, 1])
        return SIGNS[kind] * MIDNIGHT + 30 * self.chance.randrange(-100, 10)

    def route(self, engine, ends, kind, moment, **fields):
        places = {"origin": place(as_asked(ends[0])), "destination": place(as_asked(ends[1]))}
        request = router_pb2.RouteRequest(**places, **{kind: {"seconds": SIGNS[kind] * moment}}, **fields)
        reply = self.servers[engine].client.router.Route(request, timeout=PATIENCE)
        self.question = f"{reply.engine}: {' '.join(str(request).split())}"
        return reply

    def confirm(self, reply, ends):
        for journey in reply.journeys:
            try:
                self.force.confirm(journey, *ends)
            except AssertionError as error:
                error.add_note(self.question)
                raise
            self.rides += journey.trips

    def engines_for(self, engine, region, kind, moment):
        return ["mr" if region == "bare" else engine]

    def check_moment(self, ends, kind, ways, max_trips=0):
        choices = self.choices(ends, kind, max_trips)
        moment = self.moment(kind, choices)
        expected = [(one.trips, one.arrival) for one in choices.at(moment)]
        for engine, region in ways:
            reply = self.route(engine, ends, kind, moment, **self.fields(region, max_trips))
            found = outcomes(reply, kind)
            if reply.engine in ("csa", "mcsa"):  # they find only the earliest arrival
                assert [one.arrival for one in found] == [arrival for _, arrival in expected[-1:]], self.question
            else:
                assert [(one.trips, one.arrival) for one in found] == expected, self.question
            assert all(one.departure >= moment for one in found), self.question
            if self.force.rider == Rider(self.force.rider.profile):
                assert reply.engine in self.engines_for(engine, region, kind, moment), self.question
            self.confirm(reply, ends)

    def check_window(self, ends, kind, region, max_trips):
        choices = self.choices(ends, kind, max_trips)
        first, length = self.moment(kind, choices), self.chance.choice([60, 600, 1800, 5400])
        reply = self.route("tb", ends, kind, first, window={"seconds": length}, **self.fields(region, max_trips))
        expected = choices.within(first, first + length) + [one for one in choices.at(first) if not one.trips]
        assert sorted(outcomes(reply, kind)) == sorted(expected), self.question
        self.confirm(reply, ends)

    def quickest(self, start, end, kind, moment, max_trips):
        found = self.choices((start, end)[:: SIGNS[kind]], kind, max_trips).at(moment)
        return (found[-1].arrival - moment, found[-1].trips) if found else (NO_JOURNEY, 0)

    def check_many(self, kind, region, max_trips):
        moment, starts = self.moment(kind), self.chance.sample(self.places, 2)
        fields = self.fields(region, max_trips) | {kind: {"seconds": SIGNS[kind] * moment}}
        client = self.servers["tb"].client
        rows = matrix(client, [*map(as_asked, starts)], [*map(as_asked, self.places)], kind, **fields)
        for start, row in zip(starts, rows, strict=True):
            expected = {end: self.quickest(start, end, kind, moment, max_trips) for end in self.places}
            cells = zip(row.seconds, row.trips, strict=True)
            assert dict(zip(self.places, cells, strict=True)) == expected, ("matrix", start, fields)
            reached = isochrone(client, as_asked(start), [CUTOFF], kind, omit_areas=True, **fields).stops
            within = {stop: expected[stop][0] for stop in self.force.land.nodes if 0 <= expected[stop][0] <= CUTOFF}
            assert sorted((one.location.stop_id, one.seconds) for one in reached) == sorted(within.items()), (
                "isochrone",
                start,
                fields,
            )

    def run(self):
        chance = self.chance
        for _ in range(PAIRS):
            ends = chance.sample(self.places, 2)
            self.check_moment(ends, "depart_at", [("tb", "bare"), *((engine, "full") for engine in ENGINES)])
            self.check_moment(ends, "arrive_by", [("tb", "full"), ("tb", "bare")])
            self.check_moment(ends, chance.choice([*SIGNS]), [("tb", "full")], max_trips=chance.randint(1, 2))
            self.check_window(ends, "depart_at", chance.choice(["full", "full", "bare"]), chance.choice([0, 0, 2]))
            self.check_window(ends, "arrive_by", chance.choice(["full", "full", "bare"]), chance.choice([0, 0, 2]))
        self.check_many("depart_at", chance.choice(["full", "full", "bare"]), chance.choice([0, 0, 0, 2]))
        self.check_many("arrive_by", chance.choice(["full", "bare"]), chance.choice([0, 0, 0, 2]))
