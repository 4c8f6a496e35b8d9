"""The made-up town on a morning with live data."""

from datetime import datetime

from realtime import ADDED, CANCELED, DETOUR, SKIPPED, alert, call, message, publish, text, update

NOW = "2024-10-30T07:55:00Z"
SEVERE = 4


def instant(clock):
    return int(datetime.fromisoformat(f"2024-10-30T{clock}Z").timestamp())


def run_of(trip, *calls, **fields):
    return update(trip, *calls, start_date="20241030", **fields)


def disturb(store, *flags, works="Track works at Old Bridge", details="Trams run slowly over the river."):
    """The 08:00 tram from the harbour is late, and the next is cancelled."""
    translated = {
        "header_text": text((works, "en"), ("Obras na via", "pt")),
        "description_text": text((details, "en")),
        "url": text(("https://example.org/works", None)),
    }
    calls = [call(stop, both={"time": instant(time)}) for stop, time in (("harbour", "08:45"), ("stadium", "08:52"))]
    moved = {"assigned_stop_id": "central-2"}
    entities = [
        run_of("T1-out-0800", call(1, both={"delay": 180})),
        run_of("T1-out-0810", kind=CANCELED),
        run_of("T1-out-0820", call(1, both={"delay": -60}), call("fish-market", SKIPPED)),
        run_of("T1-out-0830", call(1, both={"delay": 0}), call(4, stop_time_properties=moved)),
        run_of("T2-out-0810", call(1, both={"delay": 0})),
        run_of("match-day", *calls, kind=ADDED, route_id="T1"),
        alert("works", {"route_id": "T1"}, **translated),
        alert("diverted", {"stop_id": "mill"}, header_text=None, effect=DETOUR, severity_level=SEVERE),
    ]
    publish(store, message(*entities, timestamp=instant("07:55")), flags=("--now", NOW, "--max-age", 3600, *flags))
