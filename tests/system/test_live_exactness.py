"""On random feeds with random updates, a server gives what a brute force finds in a feed rewritten to the live times.

TEST_FEEDS picks the seeds, as in test_exactness.py.
"""

import copy
import random
from datetime import UTC, datetime, time

import pytest
import realtime as rt
from brute_force import BruteForce, Rider
from gtfs_rules import Feed
from random_feed import DAY, DAYS, LINES, SECONDS_PER_BLOCK, RandomFeed, clock
from town import build
from trial import KINDS, MIDNIGHT, SEEDS, SIGNS, Trial

DATES = {"first": DAYS[:1], "second": DAYS[1:], "both": DAYS}
PAIRS = 5


def seconds(text):
    hours, minutes, rest = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + rest


def instant(day, text):
    return int(datetime.combine(day, time(), UTC).timestamp()) + seconds(text)


def bans(row):
    """A skipped stop has no times of its own, so these stand in for it where all times are given."""
    return {"pickup_type": 1, "drop_off_type": 1} if row.get("is_banned") else {}


class Rewriter:
    """Changes a feed's tables, and writes the updates that say the same. A change holds for all of a trip's dates."""

    def __init__(self, made, tables, chance):
        self.made, self.tables, self.chance = made, copy.deepcopy(tables), chance
        self.tables["calendar_dates"].append({"service_id": "never", "date": "20210701", "exception_type": 1})
        self.by_headway = {row["trip_id"] for row in tables["frequencies"]}
        self.handovers = [row for row in tables["transfers"] if row["transfer_type"] in (4, 5)]
        self.entities = []

    def rows(self, trip):
        return [row for row in self.tables["stop_times"] if row["trip_id"] == trip["trip_id"]]

    def order_of_vehicles(self):
        """A rewritten feed would read another order of a block, or a late handover, as other vehicles."""
        ends = {}
        for trip in self.tables["trips"]:
            rows = self.rows(trip)
            ends[trip["trip_id"]] = seconds(rows[0]["departure_time"]), seconds(rows[-1]["arrival_time"])
        in_blocks = [trip for trip in self.tables["trips"] if trip["block_id"]]
        order = sorted((trip["block_id"], ends[trip["trip_id"]], trip["trip_id"]) for trip in in_blocks)
        is_late = [ends[row["to_trip_id"]][0] < ends[row["from_trip_id"]][1] for row in self.handovers]
        return [name for *_, name in order], is_late

    def is_handed_over(self, trip):
        return any(trip["trip_id"] in (row["from_trip_id"], row["to_trip_id"]) for row in self.handovers)

    def retime(self, rows):
        delay, moment = 60 * self.chance.randint(-3, 8), 0
        for row in rows:
            for column in ("arrival_time", "departure_time"):
                delay += self.chance.choice([0, 0, 0, 0, 60, -60, 30])
                moment = max(moment, seconds(row[column]) + delay)
                row[column] = clock(moment)

    def timed_calls(self, rows, day, by_stop):
        for row in rows:
            times = {event: {"time": instant(day, row[f"{event}_time"])} for event in ("arrival", "departure")}
            names = {"stop_id": row["stop_id"]} if by_stop else {}
            yield rt.call(row["stop_sequence"], **times, **names)

    def change_calls(self, trip):
        """Returns the stop time updates for a date."""
        rows, moved = self.rows(trip), set()
        self.retime(rows)
        for index, row in enumerate(rows):
            if self.chance.random() < 0.15 and not self.is_handed_over(trip):
                row["stop_id"] = self.chance.choice(self.made.bays(row["stop_id"]))
                moved.add(index)
            if self.chance.random() < 0.1 and 0 < index < len(rows) - 1:
                row["pickup_type"] = row["drop_off_type"] = row["is_banned"] = 1

        def calls(day):
            for index, one in enumerate(self.timed_calls(rows, day, by_stop=False)):
                if index in moved:
                    one["stop_time_properties"] = {"assigned_stop_id": rows[index]["stop_id"]}
                yield one | {"stop_time_properties": one.get("stop_time_properties", {}) | bans(rows[index])}

        return calls

    def own_calls(self, trip, stops):
        start = (
            seconds(self.rows(trip)[0]["departure_time"])
            if self.rows(trip)
            else DAY + 60 * self.chance.randint(-30, 20)
        )
        self.tables["stop_times"] = [row for row in self.tables["stop_times"] if row["trip_id"] != trip["trip_id"]]
        for index, stop in enumerate(stops):
            times = dict.fromkeys(("arrival_time", "departure_time"), clock(start + 60 * index))
            self.tables["stop_times"].append(
                {"trip_id": trip["trip_id"], "stop_sequence": index, "stop_id": stop, **times}
            )
        return lambda day: self.timed_calls(self.rows(trip), day, by_stop=True)

    def change(self, trip, how):
        """A trip that stays as it is says so, or else a late vehicle would delay it."""
        days, kind, calls = DATES[trip["service_id"]], None, lambda day: []
        before, order = copy.deepcopy(self.tables["stop_times"]), self.order_of_vehicles()
        if how == "cancel":
            trip["service_id"], kind = "never", self.chance.choice([rt.CANCELED, rt.DELETED])
        elif how == "replace" and not self.is_handed_over(trip):
            kind, calls = rt.REPLACEMENT, self.own_calls(trip, self.made.course(self.chance.choice(self.made.stops)))
        elif how == "delay":
            calls = self.change_calls(trip)
        if self.order_of_vehicles() != order:
            self.tables["stop_times"], kind, calls = before, None, lambda day: []
        for day in days:
            self.entities.append(rt.update(trip["trip_id"], *calls(day), kind=kind, start_date=f"{day:%Y%m%d}"))

    def add(self, name):
        trip = {"trip_id": name, "route_id": self.chance.choice(LINES), "service_id": "first", "block_id": ""}
        self.tables["trips"].append(trip)
        calls = self.own_calls(trip, self.made.course(self.chance.choice(self.made.stops)))(DAYS[0])
        self.entities.append(
            rt.update(name, *calls, kind=rt.NEW, route_id=trip["route_id"], start_date=f"{DAYS[0]:%Y%m%d}")
        )

    def duplicate(self, trip, name):
        start = DAY + 60 * self.chance.randint(-30, 20)
        shift = start - seconds(self.rows(trip)[0]["departure_time"])
        for row in self.rows(trip):
            times = {column: clock(seconds(row[column]) + shift) for column in ("arrival_time", "departure_time")}
            self.tables["stop_times"].append(row | times | {"trip_id": name})
        self.tables["trips"].append(trip | {"trip_id": name, "service_id": "first", "block_id": ""})
        properties = {"trip_id": name, "start_date": f"{DAYS[0]:%Y%m%d}", "start_time": clock(start)}
        self.entities.append(rt.update(trip["trip_id"], kind=rt.DUPLICATED, trip_properties=properties))

    def close(self, stop):
        """A trip with fewer than two calls left does not run."""
        for trip in self.tables["trips"]:
            rows = self.rows(trip)
            for row in rows:
                row |= {"pickup_type": 1, "drop_off_type": 1} if row["stop_id"] == stop else {}
            if sum(row["stop_id"] != stop for row in rows) < 2:
                trip["service_id"] = "never"
        self.entities.append(rt.alert("closed", {"stop_id": stop}, effect=rt.NO_SERVICE))

    def rewrite(self, closes):
        trips = [trip for trip in self.tables["trips"] if trip["trip_id"] not in self.by_headway]
        self.duplicate(self.chance.choice(trips), "copy")
        unchanged = self.chance.choice([1, 4, 30])
        for trip in trips:
            self.change(trip, self.chance.choice(["keep"] * unchanged + ["delay"] * 4 + ["cancel", "replace"]))
        for number in range(self.chance.randrange(3)):
            self.add(f"extra-{number}")
        if closes:
            self.close(self.chance.choice(self.made.stops))
        return self


class LiveTrial(Trial):
    def __init__(self, server, force, chance, now):
        super().__init__({"tb": server}, force, chance)
        self.now = now

    def engines_for(self, engine, region, kind, moment):
        return ["tb"] if kind == "depart_at" and moment >= self.now else ["tb", "mr"]

    def run(self):
        for _ in range(PAIRS):
            ends = self.chance.sample(self.places, 2)
            for kind in (*SIGNS, "depart_at"):
                self.check_moment(ends, kind, [("tb", "default")])
            self.check_window(ends, self.chance.choice([*SIGNS]), "default", self.chance.choice([0, 0, 2]))
        self.check_many(self.chance.choice([*SIGNS]), "default", 0)


def write_tables(made, tables, path):
    made.tables = lambda: tables
    made.write(path)
    return path


@pytest.mark.parametrize(("seed", "kind"), [(seed, KINDS[seed % len(KINDS)]) for seed in SEEDS])
def test_every_kind_of_query_equals_the_brute_force_on_the_rewritten_feed(seed, kind, tmp_path, serve):
    made, chance = RandomFeed(seed, rules="rules" in kind, seats="seats" in kind), random.Random(seed)
    tables = made.tables()
    made.land.write(streets := tmp_path / "streets.osm.pbf")
    profiles = chance.sample(list(SECONDS_PER_BLOCK), len(SECONDS_PER_BLOCK))
    flags = [
        "--gtfs",
        write_tables(made, tables, tmp_path / "gtfs.zip"),
        "--osm",
        streets,
        "--from",
        DAYS[0],
        "--days",
        2,
    ]
    flags += ["--change-time", made.change_time, "--horizon", 48, "--threads", 1, "--arrive-by", "mr"]
    build(tmp_path / "store", *flags, *(f"--profile={profile}" for profile in profiles))
    rewriter = Rewriter(made, tables, chance).rewrite(closes=seed % 3 == 0)
    now = MIDNIGHT - chance.choice([600, 3000, 3000, 6 * 3600])
    report = rt.publish(tmp_path / "store", rt.message(*rewriter.entities, timestamp=now), flags=("--now", now))
    assert set(rt.counts(report)) <= {"updated", "cancelled", "added", "duplicated", "replaced"}
    server = serve(tmp_path / "store", "--threads", 1, "--spin", 0)

    feed = Feed(write_tables(made, rewriter.tables, tmp_path / "rewritten.zip"))
    riders = [*map(Rider, profiles), Rider(profiles[0], min_change_time=120, avoid_lines=(chance.choice(LINES),))]
    riders.append(Rider("wheelchair", wheelchair=True))
    trials = [LiveTrial(server, BruteForce(feed, made.land, made.change_time, rider), chance, now) for rider in riders]
    for trial in trials:
        trial.run()
    assert sum(trial.rides for trial in trials) > 0
