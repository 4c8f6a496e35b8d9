"""GTFS-Realtime messages, written from dictionaries with the reference's names. It shares no schema with the reader."""

import json
import tempfile
from pathlib import Path
from typing import Any

from programs import SCRATCH, run

SKIPPED, NO_DATA = 1, 2
ADDED, UNSCHEDULED, CANCELED, REPLACEMENT, DUPLICATED, DELETED, NEW = 1, 2, 3, 5, 6, 7, 8
NO_SERVICE, DETOUR = 1, 4

# A field is its number, or its number and its message.
EVENT = {"delay": 1, "time": 2, "uncertainty": 3, "scheduled_time": 4}
TRIP = {"trip_id": 1, "start_time": 2, "start_date": 3, "schedule_relationship": 4, "route_id": 5, "direction_id": 6}
STOP_TIME = {"stop_sequence": 1, "arrival": (2, EVENT), "departure": (3, EVENT), "stop_id": 4}
STOP_TIME |= {"schedule_relationship": 5}
STOP_TIME |= {"stop_time_properties": (6, {"assigned_stop_id": 1, "pickup_type": 3, "drop_off_type": 4})}
PROPERTIES = {"trip_id": 1, "start_date": 2, "start_time": 3, "trip_headsign": 5, "trip_short_name": 6}
UPDATE = {"trip": (1, TRIP), "stop_time_update": (2, STOP_TIME), "timestamp": 4, "delay": 5}
UPDATE |= {"trip_properties": (6, PROPERTIES)}
TEXT = {"translation": (1, {"text": 1, "language": 2})}
SELECTOR = {"agency_id": 1, "route_id": 2, "route_type": 3, "trip": (4, TRIP), "stop_id": 5, "direction_id": 6}
ALERT = {"active_period": (1, {"start": 1, "end": 2}), "informed_entity": (5, SELECTOR), "cause": 6, "effect": 7}
ALERT |= {"url": (8, TEXT), "header_text": (10, TEXT), "description_text": (11, TEXT), "severity_level": 14}
ENTITY = {"id": 1, "is_deleted": 2, "trip_update": (3, UPDATE), "alert": (5, ALERT)}
FEED = {"header": (1, {"gtfs_realtime_version": 1, "incrementality": 2, "timestamp": 3}), "entity": (2, ENTITY)}


def varint(number: int) -> bytes:
    number %= 1 << 64
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + varint(number >> 7)


def encode(fields: dict[Any, Any], schema: dict[str, Any] = FEED) -> bytes:
    """A number as a key is a field that the schema lacks. Bytes stand for themselves, and None for nothing."""
    out = b""
    for name, values in fields.items():
        field = schema.get(name, name)
        number, nested = field if isinstance(field, tuple) else (field, {})
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, int):
                out += varint(number << 3) + varint(value)
            elif value is not None:
                data = encode(value, nested) if isinstance(value, dict) else value
                data = data.encode() if isinstance(data, str) else data
                out += varint(number << 3 | 2) + varint(len(data)) + data
    return out


def message(*entities: dict[str, Any] | bytes, timestamp: int | None, **header: int) -> bytes:
    numbered = [{"id": f"e{i}"} | one if isinstance(one, dict) else one for i, one in enumerate(entities)]
    return encode({"header": {"gtfs_realtime_version": "2.0", "timestamp": timestamp, **header}, "entity": numbered})


def update(trip_id: str | None, *calls: dict[str, Any], kind: int | None = None, **fields: Any) -> dict[str, Any]:
    """The fields are those of the update or of its trip."""
    trip = {name: fields.pop(name) for name in TRIP if name in fields}
    trip |= {"trip_id": trip_id, "schedule_relationship": kind}
    return {"trip_update": {"trip": trip, "stop_time_update": list(calls), **fields}}


def call(
    where: str | int, kind: int | None = None, both: dict[str, int] | None = None, **fields: Any
) -> dict[str, Any]:
    """`where` is a stop or a sequence, and `both` is the arrival and the departure."""
    place = {"stop_id" if isinstance(where, str) else "stop_sequence": where}
    return place | {"schedule_relationship": kind, "arrival": both, "departure": both} | fields


def text(*translations: tuple[str | bytes, str | None]) -> dict[str, Any]:
    return {"translation": [{"text": words, "language": language} for words, language in translations]}


def alert(name: str, *selectors: dict[str, Any], **fields: Any) -> dict[str, Any]:
    return {"id": name, "alert": {"informed_entity": list(selectors), "header_text": text((name, None)), **fields}}


def publish(store: object, *messages: bytes, flags: tuple[object, ...] = (), **options: Any) -> dict[str, Any]:
    """Runs `live --once` with a source for each message. Returns its report, with its log under "log"."""
    with tempfile.TemporaryDirectory(dir=SCRATCH.name) as scratch:
        paths = [Path(scratch, f"{number}.pb") for number in range(len(messages))]
        for path, content in zip(paths, messages, strict=True):
            path.write_bytes(content)
        report = Path(scratch, "report.json")
        sources = [f"--feed={path}" for path in paths]
        done = run(
            "ultra-preprocessor", "live", "--store", store, "--once", *sources, "--report", report, *flags, **options
        )
        return dict(json.loads(report.read_text()), log=done.stderr, summary=done.stdout)


def counts(report: dict[str, Any], source: int = 0) -> dict[str, int]:
    """Those that are not zero, but for the alerts'."""
    groups = (report["sources"][source][group] for group in ("matched", "unmatched", "mended"))
    return {name: count for group in groups for name, count in group.items() if count}
