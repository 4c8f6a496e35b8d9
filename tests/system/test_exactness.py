"""On random feeds, a server gives what a brute force finds in the GTFS tables themselves.

TEST_FEEDS=500 tries more seeds, and TEST_FEEDS=7,19 just those. --basetemp=FOLDER keeps their files.
"""

import random

import pytest
from brute_force import BruteForce, Rider
from gtfs_rules import Feed
from random_feed import DAYS, LINES, SECONDS_PER_BLOCK, RandomFeed
from town import build, build_early
from trial import ENGINES, KINDS, PAIRS, SEEDS, Trial


@pytest.mark.parametrize(("seed", "kind"), [(seed, KINDS[seed % len(KINDS)]) for seed in SEEDS])
def test_every_kind_of_query_equals_the_brute_force(seed, kind, tmp_path, serve):
    """The region "bare" was published early, and has no shortcuts. The horizon takes in all trips from any moment."""
    made = RandomFeed(seed, rules="rules" in kind, seats="seats" in kind)
    made.write(gtfs := tmp_path / "gtfs.zip")
    made.land.write(streets := tmp_path / "streets.osm.pbf")
    flags = ["--gtfs", gtfs, "--osm", streets, "--from", DAYS[0], "--days", 2, "--change-time", made.change_time]
    flags += ["--horizon", 48, "--threads", 1, *(f"--profile={profile}" for profile in SECONDS_PER_BLOCK)]
    build(tmp_path / "store", *flags, "--region", "full", "--engines", "all")
    build_early(tmp_path / "store", *flags, "--region", "bare")
    servers = {}
    for engine in ENGINES:
        regions = ["--region=full", *["--region=bare"] * (engine == "tb")]
        servers[engine] = serve(
            tmp_path / "store", *regions, "--engine", engine, "--threads", 1, "--spin", 0, ready=False
        )
    for server in servers.values():
        server.wait_until_ready()

    feed, chance = Feed(gtfs), random.Random(seed)
    profiles = list(SECONDS_PER_BLOCK)
    riders = [
        *map(Rider, profiles),
        Rider(chance.choice(profiles), min_change_time=chance.choice([30, 60, 120, 300])),
        Rider(chance.choice(profiles), avoid_lines=(chance.choice(LINES),), min_change_time=chance.choice([0, 0, 180])),
        Rider("wheelchair", wheelchair=True),
    ]
    trials = [Trial(servers, BruteForce(feed, made.land, made.change_time, rider), chance) for rider in riders]
    for trial in trials:
        trial.run()
    assert sum(trial.rides for trial in trials) > PAIRS * len(trials)
