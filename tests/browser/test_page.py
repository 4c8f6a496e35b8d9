"""`ultractl map` as a person uses it."""

import re

import pytest
from api import router_pb2
from google.protobuf.json_format import ParseDict
from map_server import MapServer
from page import MARKUP, Page, centre, cross_town, spans
from programs import PATIENCE, wait_until
from selenium.webdriver import Keys
from web import Reply, WebServer


def spans_from_server(server, **question):
    """The best journeys alone. At the end of October, Lisbon's clocks show UTC."""
    ends = {"origin": {"stopId": "harbour"}, "destination": {"stopId": "observatory"}, "region": "town"}
    reply = server.client.router.Route(ParseDict(ends | question, router_pb2.RouteRequest()), timeout=PATIENCE)
    return [f"{each.departure.ToDatetime():%H:%M} – {each.arrival.ToDatetime():%H:%M}" for each in reply.journeys]


def test_shows_the_journeys_between_two_stops_found_by_name(page, server):
    cross_town(page)
    assert (page.value("origin"), page.value("destination")) == ("Harbour", "Observatory")
    best = spans_from_server(server, departAt="2024-10-30T08:00:00Z")
    assert spans(page) == [*best[:2], "08:00 – 08:30", best[2]]
    assert page.texts(".summary > :last-child") == ["1 h 17 min", "28 min", "30 min", "15 min"]
    assert page.texts(".summary .line") == ["T1", "10", "T1", "T2"]
    walking = [text.split(" · ")[0] for text in page.texts(".summary small")]
    assert walking == ["Walk 1 h 17 min", "Walk 21 min", "No walking", "Walk <1 min"]
    assert page.texts(".chosen .halt b") == ["Harbour", "Central Station", "Central Station", "Observatory"]
    rides = page.browser.find_elements("css selector", "path.chosen-ride")
    assert [ride.get_attribute("stroke") for ride in rides] == ["#C8102E", "#00843D"]
    start = rides[0].rect
    assert centre(page.find("#map .origin")) == pytest.approx((start["x"], start["y"] + start["height"]), abs=12)
    assert "Town Hall" in page.texts(".stop-name")

    page.click(".journey button")
    assert page.texts(".chosen .move")[0].startswith("Walk ")
    assert (len(page.texts("path.chosen-transfer")), page.texts("path.chosen-ride")) == (1, [])
    page.click("#swap")
    assert page.texts(".chosen .halt b")[0] == "Observatory"


def test_asks_for_arrivals_windows_and_profiles(page, server):
    cross_town(page)
    page.choose("slack", "Quickest only")
    page.set("time", "09:00")
    page.choose("direction", "Arrive by")
    assert spans(page) == spans_from_server(server, arriveBy="2024-10-30T09:00:00Z")
    page.choose("direction", "Depart at")
    page.choose("window", "30 min window")
    question = {"departAt": "2024-10-30T09:00:00Z", "window": "1800s"}
    assert spans(page) == spans_from_server(server, **question)
    assert len(spans(page)) > 3
    assert page.texts(".chosen .summary b") == ["09:00 – 09:15"]
    page.choose("profile", "bike")
    assert spans(page) == spans_from_server(server, **question, profile="bike")
    assert "Cycle" in page.texts(".summary small")[0]


def test_the_choice_follows_the_slack_and_keeps_the_best_journeys(page, server):
    cross_town(page)
    page.choose("slack", "Walk less, +5 min")
    assert spans(page) == spans_from_server(server, departAt="2024-10-30T08:00:00Z")
    page.choose("slack", "Walk less, +30 min")
    page.set("time", "09:10")
    for direction, field in ("Arrive by", "arriveBy"), ("Depart at", "departAt"):
        page.choose("direction", direction)
        for window, length in ("No window", {}), ("30 min window", {"window": "1800s"}):
            page.choose("window", window)
            best = spans_from_server(server, **{field: "2024-10-30T09:10:00Z"}, **length)
            assert [span for span in spans(page) if span in best] == best
            assert "No walking" in page.texts(".summary small")


def test_heeds_a_cap_on_walking_and_the_riders_speed(page, server):
    cross_town(page)
    page.choose("max-walking", "Walk ≤ 5 min")
    assert spans(page) == ["08:00 – 08:30", "08:00 – 08:15"]
    page.choose("max-walking", "Any walking")
    page.choose("slack", "Quickest only")
    page.set("speed", "2.5")
    assert spans(page) == spans_from_server(server, departAt="2024-10-30T08:00:00Z", options={"speedKmh": 2.5})
    assert spans(page)[0] == "08:00 – 10:19"
    page.set("speed", "0")
    assert page.find("#error").text == "Give a speed from 1 to 60 km/h, or none for the usual one."
    page.choose("profile", "bike")
    assert page.value("speed") == "" and spans(page)


def test_says_why_there_is_no_ride(page):
    page.pick("origin", "40.0000,-7.9990")
    page.pick("destination", "40.0000,-7.9980")
    assert page.texts(".summary .line") == []
    assert "no journey with a ride" in page.texts(".notice")[0]


def test_places_are_clicked_dragged_and_typed(page):
    page.click_map(-200, 30)
    page.click_map(200, -60)
    assert re.fullmatch(r"40\.0\d{4}, -7\.9\d{4}", page.value("origin"))
    assert page.texts(".journey")
    before = page.value("destination")
    page.point_at(page.find("#map .destination")).click_and_hold().move_by_offset(-40, 0).release().perform()
    wait_until(lambda: page.value("destination") != before, "the pin to move")
    page.pick("destination", "40.009,-7.9905")
    assert page.value("destination") == "40.00900, -7.99050"
    page.type("origin", "bridge")
    wait_until(lambda: sorted(page.texts("#origin-suggestions span")) == ["New Bridge", "Old Bridge"], "both bridges")
    second = page.texts("#origin-suggestions span")[1]
    page.find("#origin").send_keys(Keys.DOWN, Keys.ENTER)
    wait_until(lambda: page.value("origin") == second, "the second suggestion")


def test_draws_isochrones(page):
    page.pick("origin", "harb")
    page.click("nav label:last-child")
    page.choose("limit", "Up to 25 min")
    assert page.texts(".legend b") == ["5 min", "10 min", "15 min", "20 min", "25 min"]
    widths = [area.rect["width"] for area in page.browser.find_elements("css selector", "path.area")]
    assert len(widths) == 5
    assert widths == sorted(widths, reverse=True)
    assert widths[0] > widths[-1] > 0
    page.click("nav label:first-child")
    assert page.texts("path.area") == []


def test_names_that_are_markup_stay_text(page):
    page.choose("region", "markup")
    chart, dot = page.find("#map"), page.dot_of(MARKUP)
    wait_until(lambda: page.point_at(chart, *dot).perform() or page.texts(".stop-hint") == [MARKUP], "its tooltip")
    assert page.texts(".injected") == []
    page.click_map(*dot)
    page.click("#board .from")
    assert page.value("origin") == MARKUP
    page.type("destination", "zed")
    wait_until(lambda: page.texts("#destination-suggestions span") == [MARKUP], "the suggestion")
    assert page.texts(".injected") == []
    cross_town(page, "zed")
    for selector in (".summary .line", ".steps .line", ".halt b", ".halt-name"):
        assert MARKUP in page.texts(selector), selector
    assert f"to {MARKUP}" in page.texts(".move")[-1]
    assert page.texts(".injected") == []


def test_steps_show_codes_trip_names_bikes_and_what_must_be_arranged(page):
    page.choose("region", "markup")
    cross_town(page, "stadium")
    assert "code 4711" in page.texts(".chosen .halt")[0]
    step = page.texts(".chosen .move")[-1]
    assert "trip IC 5 · to Stadium" in step
    assert step.endswith("no bikes · phone the agency to be picked up · tell the driver to be set down")


def test_a_notice_stands_above_the_answer_while_it_holds(page):
    page.choose("region", "markup")
    cross_town(page, "stadium")
    page.set("date", "2024-10-31")
    notice = "the feed has no timetable for 2024-10-31: it covers 2020-01-01 to 2024-10-30"
    assert [text.lower() for text in page.texts(".notice")] == [notice]
    page.click("label:has(#view-isochrones)")
    assert page.texts(".legend li") and [text.lower() for text in page.texts(".notice")] == [notice]
    page.set("date", "2024-10-30")
    assert page.texts(".notice") == []


def test_errors_are_readable_and_go_away(page):
    cross_town(page)
    page.set("date", "2024-12-01")
    assert page.find("#error").text == "The timetable covers 2024-10-30 to 2024-10-31. Pick one of those dates."
    assert page.texts(".journey, path.chosen-ride") == []
    page.set("date", "2024-10-31")
    assert not page.find("#error").is_displayed()
    assert page.texts(".journey")
    page.pick("destination", "10,10")
    assert page.find("#error").text.startswith("Point B: there is no street within")
    assert all("404 (Not Found)" in complaint for complaint in page.complaints())


def test_times_are_on_the_regions_clocks(page):
    assert page.browser.execute_script("return new Date(0).getTimezoneOffset()") == -720
    cross_town(page)
    page.set("time", "23:50")
    assert re.fullmatch(r"23:50 – 00:\d\d \+1", page.texts(".chosen .summary b")[0])
    script = """
        const {Clock, timestampOf} = await import("./clock.js");
        const clock = new Clock(arguments[0]), instant = clock.instant(arguments[1], arguments[2]);
        return [timestampOf(instant).slice(0, 16), clock.read(instant).time];"""
    for zone, date, time, utc, shown in [
        ("Asia/Kathmandu", "2024-10-30", "00:00", "2024-10-29T18:15", "00:00"),
        ("Europe/Berlin", "2024-10-27", "02:30", "2024-10-27T00:30", "02:30"),
        ("Europe/Berlin", "2024-10-27", "08:00", "2024-10-27T07:00", "08:00"),
        ("America/New_York", "2024-03-10", "02:30", "2024-03-10T07:30", "03:30"),
    ]:
        assert page.browser.execute_script(script, zone, date, time) == [utc, shown]


def test_tiles_come_with_their_credit_and_may_fail(browser, server):
    tile = Reply(200, b'<svg xmlns="http://www.w3.org/2000/svg"/>', {"Content-Type": "image/svg+xml"})
    with WebServer(lambda request: Reply(404) if request.path[-1] in "13579" else tile) as tiles:
        flags = ("--region", "town", "--tiles", tiles.url + "/{z}/{x}/{y}", "--tiles-credit", MARKUP)
        with MapServer(server.address, *flags) as site:
            page = Page(browser, site.url)
            page.wait_for(".leaflet-tile-loaded")
            assert page.find(".leaflet-control-attribution").text.endswith(MARKUP)
            cross_town(page)
            assert len(spans(page)) == 4
    page.click("#swap")
    assert page.find("#error").text == "There is no answer from ultractl map. Is it still running?"


def test_calls_the_servers_own_http_from_an_origin_that_it_allows(browser, server, allowed_port):
    api = f"http://{server.http_address}"
    with MapServer(api, "--region", "town", "--port", allowed_port) as site:
        page = Page(browser, site.url)
        site.stop()
        cross_town(page)
        assert len(spans(page)) == 4
    with MapServer(api) as site:
        browser.get(site.url)
        wait_until(lambda: f"--cors-origin {site.url[:-1]}?" in page.texts("#error")[0], "the advice")
