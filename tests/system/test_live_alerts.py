"""Which legs an alert is shown on, in which words, and what it closes. live_region.py has the timetable."""

import pytest
import realtime as rt
from live_region import ask, at
from realtime import alert, text

LINE = {"route_id": "L2"}
TOMORROW = "2021-06-02"


def period(start=None, end=None):
    return {"start": start and at(start), "end": end and at(end)}


def test_a_period_is_tested_against_the_legs_own_time(live):
    periods = {
        "always": [],
        "since": [period("12:59")],
        "until": [period(end="12:01")],
        "ended": [period("6:00", "12:00")],
        "later": [period("13:01")],
        "gap": [period("6:00", "11:00"), period("14:00", "15:00")],
        "second": [period("6:00", "11:00"), period("12:40", "12:50")],
    }
    live.send(*(alert(name, LINE, active_period=times) for name, times in periods.items()))
    assert live.alerts("A", "C", "11:30") == ["always", "second", "since", "until"]


def test_all_fields_of_a_selector_must_match_and_any_selector_will_do(live):
    selectors = {
        "agency": [{"agency_id": "own"}],
        "trams": [{"route_type": 0}],
        "buses": [{"route_type": 3}],
        "stop": [{"stop_id": "P"}],
        "station": [{"stop_id": "S"}],
        "other platform": [{"stop_id": "Q"}],
        "line at stop": [LINE | {"stop_id": "D"}],
        "other line at stop": [{"route_id": "L1", "stop_id": "D"}],
        "line elsewhere": [LINE | {"stop_id": "A"}],
        "direction": [LINE | {"direction_id": 0}],
        "other direction": [LINE | {"direction_id": 1}],
        "run": [{"trip": {"trip_id": "soon", "start_date": "20210601"}}],
        "other run": [{"trip": {"trip_id": "soon", "start_date": "20210602"}}],
        "by start": [{"trip": LINE | {"start_time": "15:31:00"}}],
        "either": [{"stop_id": "J"}, {"trip": {"trip_id": "soon"}}, LINE],
        "stranger": [{"route_id": "L9"}, LINE | {"stop_id": "?"}, {}],
    }
    live.send(*(alert(name, *named) for name, named in selectors.items()))
    expected = ["agency", "by start", "direction", "either", "line at stop", "run", "station", "stop", "trams"]
    assert live.alerts("P", "D", "15:00") == expected
    assert live.report["sources"][0]["alerts"] == {"matched": len(selectors) - 1, "unmatched": 1}


def test_no_service_closes_a_named_run(live):
    live.send(alert("off", {"trip": {"trip_id": "slow", "start_date": "20210601"}}, effect=rt.NO_SERVICE))
    assert live.best("A", "C", "11:30") == "next A 12:10 C 13:10"
    assert live.best("A", "C", "11:30", TOMORROW) == "slow A 12:00 C 13:00"


def test_no_service_closes_a_stop_for_its_period_by_the_live_times(live):
    closed = alert("shut", {"stop_id": "B"}, effect=rt.NO_SERVICE, active_period=period("12:00", "12:35"))
    live.send(closed)
    assert (live.best("A", "B", "11:30"), live.course("A", "C", "11:30")) == (
        "next A 12:10 B 12:40",
        "12:00 12:30x 13:00",
    )
    live.send(closed, rt.update("slow", delay=300))
    assert live.best("A", "B", "11:30") == "slow A 12:05* B 12:35*"


def test_an_open_ended_closure_holds_on_every_date_and_keeps_the_shortcuts(live):
    live.send(alert("shut", LINE | {"stop_id": "B"}, effect=rt.NO_SERVICE))
    for date in "2021-06-01", TOMORROW, "2021-06-03":
        assert live.best("A", "B", "11:30", date) == "loop A 14:00 B 14:10"
        assert ask(live.server, "A", "B", "11:30", date).engine == "tb"


def test_no_service_on_a_whole_line_only_warns(live):
    live.send(alert("part", LINE, effect=rt.NO_SERVICE, cause=10, severity_level=4))
    (shown,) = live.leg("A", "C", "11:30").alerts
    assert (shown.effect, shown.cause, shown.severity) == (1, 10, 4)
    assert live.best("A", "C", "11:30") == "slow A 12:00 C 13:00"


@pytest.mark.parametrize(
    ("offered", "asked", "picked"),
    [
        (["fr", None, "en", "pt", "pt-BR"], "pt-br", "pt-BR"),
        (["fr", None, "en", "pt-PT"], "pt-BR", "pt-PT"),
        (["fr", None, "en-GB"], "de", "en-GB"),
        (["fr", None], "", ""),
        (["fr", "nl"], "de", "fr"),
    ],
)
def test_the_text_is_in_the_riders_language_or_the_next_best(live, offered, asked, picked):
    live.send(alert("a", LINE, header_text=text(*((f"in {tag or ''}.", tag) for tag in offered))))
    (shown,) = live.leg("A", "C", "11:30", language=asked).alerts
    assert (shown.header, shown.language) == (f"in {picked}.", picked)


def test_texts_lose_their_markup_and_a_link_must_be_to_the_web(live):
    page = b"<p>Arr&ecirc;t <b>ferm&#233;</b>&nbsp;&amp; caf\xe9</p><script>x()</script><p>1 < 2 &c\x07</p><br/>"
    fields = {"header_text": text((page, None)), "description_text": text(("&lt;i&gt;" + "x" * 99999, None))}
    live.send(
        alert("a", LINE, url=text(("javascript:x()", None)), **fields),
        alert("b", LINE, url=text(("https://example.org/?a&copy;", None))),
    )
    first, second = live.leg("A", "C", "11:30").alerts
    assert (first.header, first.url) == ("Arrêt fermé & café\n1 < 2 &c", "")
    assert first.description.startswith("<i>xxx") and len(first.description) <= 8192
    assert second.url == "https://example.org/?a&copy;"
