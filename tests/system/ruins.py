"""Ways in which a publisher changes a feed, for better or worse. Each rewrites the tables in a folder."""

import csv
import itertools
import random
from collections.abc import Callable
from pathlib import Path

Row = dict[str, str]


def rewrite(feed: Path, table: str, change: Callable[[list[Row]], list[Row]]) -> None:
    path = feed / f"{table}.txt"
    if not path.exists():
        return
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        header, *lines = filter(None, csv.reader(file))
    rows = change([dict(zip(map(str.strip, header), line, strict=False)) for line in lines])
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]) if rows else header, restval="")
        writer.writeheader()
        writer.writerows(rows)


def each_row(feed: Path, table: str, change: Callable[[Row], Row]) -> None:
    rewrite(feed, table, lambda rows: [row | change(row) for row in rows])


def each_trip(feed: Path, change: Callable[[list[Row]], list[Row]]) -> None:
    def change_all(rows: list[Row]) -> list[Row]:
        rows.sort(key=lambda row: (row["trip_id"], int(row["stop_sequence"])))
        trips = itertools.groupby(rows, lambda row: row["trip_id"])
        return [row for _, calls in trips for row in change(list(calls))]

    rewrite(feed, "stop_times", change_all)


def seconds(clock: str) -> int:
    hours, minutes, rest = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + rest


def retime(feed: Path, new_time: Callable[[int, int], int]) -> None:
    """Calls new_time with the trip's start and the old time."""

    def clock(start: int, text: str) -> str:
        time = new_time(start, seconds(text))
        return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"

    def change(calls: list[Row]) -> list[Row]:
        start, keys = seconds(calls[0]["departure_time"]), ("arrival_time", "departure_time")
        return [row | {key: clock(start, row[key]) for key in keys if row[key].strip()} for row in calls]

    each_trip(feed, change)


def swap_coordinates(feed: Path) -> None:
    each_row(feed, "stops", lambda row: {"stop_lat": row["stop_lon"], "stop_lon": row["stop_lat"]})


def move_north(feed: Path) -> None:
    each_row(feed, "stops", lambda row: {"stop_lat": f"{float(row['stop_lat']) + 0.01:.6f}"})


def shuffle_positions(feed: Path) -> None:
    def change(rows: list[Row]) -> list[Row]:
        pairs = zip(rows, random.Random(1).sample(rows, len(rows)), strict=True)
        return [row | {key: other[key] for key in ("stop_lat", "stop_lon")} for row, other in pairs]

    rewrite(feed, "stops", change)


def keep_both_ends(feed: Path) -> None:
    each_trip(feed, lambda calls: [calls[0], calls[-1]])


def keep_two_first_stops(feed: Path) -> None:
    each_trip(feed, lambda calls: [row for row in calls if row["departure_time"].strip()][:2])


def keep_three_first_stops(feed: Path) -> None:
    each_trip(feed, lambda calls: calls[:3])


def change_zone(feed: Path) -> None:
    each_row(feed, "agency", lambda _: {"agency_timezone": "Europe/Madrid"})


def split_trips(feed: Path) -> None:
    """Each trip becomes two, which meet at its middle stop."""

    def split(calls: list[Row]) -> list[Row]:
        middle = len(calls) // 2
        return calls[: middle + 1] + [row | {"trip_id": f"{row['trip_id']}+"} for row in calls[middle:]]

    each_trip(feed, split)
    rewrite(feed, "trips", lambda rows: rows + [row | {"trip_id": f"{row['trip_id']}+"} for row in rows])


def forbid_boarding(feed: Path) -> None:
    each_row(feed, "stop_times", lambda _: {"pickup_type": "1"})


def crawl(feed: Path) -> None:
    retime(feed, lambda start, time: start + 4 * (time - start))


def use_12_hour_clock(feed: Path) -> None:
    retime(feed, lambda start, time: time - 12 * 3600 * (start >= 13 * 3600))


def fill_times_down(feed: Path) -> None:
    retime(feed, lambda start, _: start)


def run_an_hour_later(feed: Path) -> None:
    retime(feed, lambda _, time: time + 3600)


def renumber_stops(feed: Path) -> None:
    """Each id goes to another stop."""
    ids: dict[str, str] = {}

    def note(rows: list[Row]) -> list[Row]:
        old = [row["stop_id"] for row in rows]
        ids.update(zip(old, random.Random(1).sample(old, len(old)), strict=True))
        return rows

    rewrite(feed, "stops", note)
    keys = ("stop_id", "parent_station", "from_stop_id", "to_stop_id")
    for table in ("stops", "stop_times", "transfers", "pathways"):
        each_row(feed, table, lambda row: {key: ids.get(row[key], row[key]) for key in keys if key in row})


def rename_stops(feed: Path) -> None:
    each_row(feed, "stops", lambda row: {"stop_name": f"Stop {row['stop_name']}"})


def change_season(feed: Path) -> None:
    """A fifth of the trips go, the others run later and slower, and the stops are surveyed and numbered anew."""
    numbers = itertools.count(1)
    each_trip(feed, lambda calls: calls if next(numbers) % 5 else [])
    retime(feed, lambda start, time: start + 420 + (time - start) * 11 // 10)
    each_row(feed, "stops", lambda row: {"stop_lat": f"{float(row['stop_lat']) + 0.0002:.6f}"})
    renumber_stops(feed)
