#!/usr/bin/python3
"""Measures stop search on a made-up feed, for each kind of thing that people type.

It prints the server's CPU time for each call, which includes gRPC, and the time that a client waits.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))

from inline_feed import TUESDAY, write_feed  # noqa: E402
from query_server import QueryServer  # noqa: E402
from stop_calls import ask  # noqa: E402
from town import build  # noqa: E402

COMMON = ["Bahnhof", "Post", "Kirche", "Gare", "Église", "Centre", "Schule", "Dorf", "Nord", "Süd", "Mairie", "Station"]
FORMS = [
    "{town}, {common}",
    "{town}, {word}",
    "{town}, {word}strasse",
    "Saint-{word}",
    "Place de l'{word}",
    "{word} St",
]
STOPS_PER_TRIP = 10


def made_up_word(chance: random.Random) -> str:
    starts = ["b", "ch", "d", "f", "g", "h", "k", "l", "m", "n", "p", "r", "s", "sch", "st", "t", "v", "w", "z", ""]
    ends = ["", "", "", "n", "r", "l", "s", "ng"]
    parts = (
        chance.choice(starts) + chance.choice("aaeeeiouéü") + chance.choice(ends) for _ in range(chance.randint(2, 4))
    )
    return "".join(parts).capitalize()


def made_up_names(chance: random.Random, count: int) -> list[str]:
    """Large towns have many stops. One name in ten is in Chinese characters."""
    towns = [made_up_word(chance) for _ in range(count // 10)]
    weights = list(accumulate(1 / (rank + 5) for rank in range(len(towns))))
    return [
        chance.choice(FORMS).format(
            town=chance.choices(towns, cum_weights=weights)[0], common=chance.choice(COMMON), word=made_up_word(chance)
        )
        if index % 10
        else "".join(chr(0x4E00 + chance.randrange(2000)) for _ in range(chance.randint(3, 7)))
        for index in range(count)
    ]


def write_stops(folder: Path, names: list[str]) -> Path:
    """The stops are too far apart to walk, so that the build is quick."""
    trips = (
        f"t{first}: " + ", ".join(f"{first + i} 8:{i:02}:00" for i in range(STOPS_PER_TRIP))
        for first in range(0, len(names) - STOPS_PER_TRIP, 30 * STOPS_PER_TRIP)
    )
    feed = write_feed(folder, *trips)
    rows = (f'{i},"{name}",{40 + i // 200 / 20},{5 + i % 200 / 10},{100000 + i}\n' for i, name in enumerate(names))
    (feed / "stops.txt").write_text("stop_id,stop_name,stop_lat,stop_lon,stop_code\n" + "".join(rows))
    return feed


def kinds_of(chance: random.Random, names: list[str]) -> dict[str, Callable[[str], dict[str, object]]]:
    def mistyped(name: str) -> str:
        place = chance.choice([index for index, letter in enumerate(name) if letter.isalpha()])
        return name[:place] + ("x" if name[place] < "\u4e00" else "龍") + name[place + 1 :]

    near = {"lat": 45, "lon": 10}
    return {
        "one letter": lambda name: {"name": name[0]},
        "one letter, near": lambda name: {"name": name[0], "near": near},
        "as it is typed": lambda name: {"name": name[: chance.randint(1, len(name))]},
        "whole": lambda name: {"name": name},
        "abbreviated": lambda name: {
            "name": name.replace("Saint-", "st ").replace("strasse", "str").replace("de l'", "")
        },
        "its middle": lambda name: {"name": name[1:-1]},
        "one wrong letter": lambda name: {"name": mistyped(name)},
        "a code": lambda _: {"name": str(100000 + chance.randrange(len(names)))},
        "near": lambda _: {"near": near},
    }


def cpu_seconds(process: int) -> float:
    threads = Path(f"/proc/{process}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=30000)
    parser.add_argument("--calls", type=int, default=1000, help="of each kind")
    options = parser.parse_args()
    chance = random.Random(1)
    names = made_up_names(chance, options.stops)
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "store")
        build(store, "--gtfs", write_stops(Path(folder, "feed"), names), "--from", TUESDAY, "--days", 1)
        with QueryServer(store, "--threads", 1, "--spin", 0) as server:
            server.wait_until_ready()
            start = time.perf_counter()
            ask(server.client, "SearchStops", name="a")
            print(f"The first call takes {1000 * (time.perf_counter() - start):.0f} ms.\n")
            print(
                "| Typed | CPU, mean µs | Wait, median µs | Wait, 99th percentile µs | Found |\n|---|--:|--:|--:|--:|"
            )
            for kind, fields_of in kinds_of(chance, names).items():
                waits, found, before = [], 0, cpu_seconds(server.popen.pid)
                for fields in map(fields_of, chance.choices(names, k=options.calls)):
                    start = time.perf_counter()
                    found += bool(ask(server.client, "SearchStops", **fields).stops)
                    waits.append(1e6 * (time.perf_counter() - start))
                cpu = 1e6 * (cpu_seconds(server.popen.pid) - before) / options.calls
                cuts = statistics.quantiles(waits, n=100)
                print(f"| {kind} | {cpu:.0f} | {cuts[49]:.0f} | {cuts[98]:.0f} | {found / options.calls:.1%} |")


if __name__ == "__main__":
    main()
