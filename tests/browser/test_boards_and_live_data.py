"""Boards, directions, delays and alerts on the map. With TEST_SCREENSHOT=FILE, a test saves the docs' picture."""

import os
import re

from page import MARKUP, Page, centre, cross_town, resize, spans
from programs import run, wait_until
from selenium.webdriver import Keys

WORKS = "Track works at Old Bridge"


def rows(page, selector=".departure"):
    script = "return [...document.querySelectorAll(arguments[0])].map(found => found.innerText)"
    return [" ".join(text.split()) for text in page.browser.execute_script(script, selector)]


def test_a_click_on_a_stop_shows_its_board_page_by_page(page):
    page.click_map(*page.dot_of("Central Station"))
    assert (page.texts("#board h2"), page.texts(".serving .line")) == (["Central Station"], ["T1", "T2"])
    first = rows(page)
    assert first[:2] == ["08:00 T2 Observatory platform 2", "08:02 T1 Harbour platform 1"] and len(first) == 10
    assert (page.value("origin"), len(page.texts("path.boarded"))) == ("", 1)
    page.click("#board .later")
    assert rows(page)[0] == "08:32 T1 Harbour platform 1"
    page.click("#board .earlier")
    assert rows(page) == first
    page.click("#board .tab:nth-child(2)")
    assert rows(page)[0] == "08:02 T1 from Stadium platform 1"
    page.set("time", "23:59")
    assert re.match(r"00:0\d \+1 ", rows(page)[0])
    page.find("#board").send_keys(Keys.ESCAPE)
    assert not page.find("#board").is_displayed() and page.texts("path.boarded") == []


def test_a_row_shows_its_trip_whose_stops_have_boards_and_can_be_a_and_b(page):
    page.click_map(*page.dot_of("Mill Lane"))
    page.click("#board .from")
    page.click_map(*page.dot_of("Harbour"))
    page.click(".departure:nth-child(2)")
    assert page.texts("#board h2") == ["T1 to Stadium"]
    assert rows(page, ".call")[::3] == ["08:00 Harbour", "08:05 Central Station platform 1"]
    assert page.texts(".here b") == ["Harbour"]
    assert page.find("path.trip").get_attribute("stroke") == "#C8102E"
    page.click(".call:last-child")
    assert (page.texts("#board h2"), page.texts("path.trip")) == (["Stadium"], [])
    page.click("#board .to")
    assert (page.value("origin"), page.value("destination")) == ("Mill Lane", "Stadium") and spans(page)
    page.click("#map .destination")
    assert page.texts("#board h2") == ["Stadium"]


def test_a_boards_error_stays_in_it(page):
    page.click_map(*page.dot_of("Harbour"))
    page.set("date", "2024-12-01")
    assert "2024-10-30 to 2024-10-31" in page.texts("#board .notice")[0]
    assert all("400 (Bad Request)" in complaint for complaint in page.complaints())


def test_a_walk_opens_into_the_steps_that_ultractl_gives(page, server):
    cross_town(page)
    page.click(".journey button")
    is_visible = "return document.querySelector('.direction').checkVisibility()"
    assert not page.browser.execute_script(is_visible)
    page.click(".chosen summary")
    assert page.browser.execute_script(is_visible)
    question = ["--from", "stop:harbour", "--to", "stop:observatory", "--depart", "2024-10-30 08:00", "--directions"]
    printed = run("ultractl", "route", "--server", server.address, "--region", "town", *question).stdout
    expected = re.findall(r"\d m  (.*)", printed.split("\n\n")[1])
    assert page.texts(".instruction") == expected and any("turn left onto " in step for step in expected)
    page.point_at(page.find(".direction")).perform()
    wait_until(lambda: page.texts("path.pointed"), "the step's mark")
    assert abs(centre(page.find("path.pointed"))[0] - centre(page.find("#map .origin"))[0]) < 3


def test_words_steps_in_a_station(page):
    script = "return arguments[0].map((await import('./directions.js')).instruction)"
    steps = [
        {"turn": "TURN_ENTER_STATION", "way": "WAY_STAIRS", "entrance": "Gate A", "stairCount": -12},
        {"turn": "TURN_STRAIGHT", "way": "WAY_LIFT", "signpostedAs": "Trains"},
        {"turn": "TURN_OF_THE_FUTURE", "way": 99},
    ]
    assert page.browser.execute_script(script, steps) == [
        "enter the station by Gate A and take the stairs, 12 down",
        "take the lift, following the signs to Trains",
        "continue",
    ]


def test_journeys_show_delays_and_alerts_unless_live_is_off(page):
    assert not page.find("#live").is_displayed()
    page.choose("region", "live")
    cross_town(page)
    assert page.texts(".chosen .summary b") == ["08:03 – 08:15"]
    assert (page.texts(".chosen .summary .tag"), page.find(".chosen .mark").get_attribute("title")) == (["+3"], WORKS)
    assert page.texts(".halt .tag") == ["3 min late", "3 min late", "on time", "on time"]
    assert page.texts(".halt s") == ["08:00", "08:05"]
    page.click(".alert summary")
    assert rows(page, ".chosen .alert") == [f"{WORKS} Trams run slowly over the river. More"]
    assert page.find(".alert a").get_attribute("href") == "https://example.org/works"
    page.click("#live")
    assert page.texts(".chosen .summary b") == ["08:00 – 08:15"]
    assert page.texts(".tag, .mark, .alert") == []


def test_a_journey_stays_in_sight_beside_a_board(browser, site):
    resize(browser, 1440, 900)
    try:
        page = Page(browser, site.url)
        page.choose("region", "live")
        page.click_map(*page.dot_of("Fish Market"))
        page.pick("origin", "40.0054,-7.9921")
        page.pick("destination", "observ")
        page.click(".chosen .transfer summary")
        page.click("h1")
        assert centre(page.find("#map .destination"))[0] < page.find("#board").rect["x"]
        if "TEST_SCREENSHOT" in os.environ:
            browser.save_screenshot(os.environ["TEST_SCREENSHOT"])
    finally:
        resize(browser)


def test_boards_and_trips_show_delays_cancellations_and_alerts(page):
    page.choose("region", "live")
    page.click_map(*page.dot_of("Mill Lane"))
    assert page.texts("#board .alert.severe") == ["Detour"]
    page.click_map(*page.dot_of("Harbour"))
    assert page.texts("#board .alert b") == [WORKS]
    assert [row for row in rows(page) if " T1 " in row][:6] == [
        "08:03 08:00 T1 Stadium !3 min late",
        "08:10 T1 Stadium !cancelled",
        "08:19 08:20 T1 Stadium !1 min early",
        "08:30 T1 Stadium !on time",
        "08:40 T1 Stadium !",
        "08:45 T1 Stadium !extra trip",
    ]
    page.click(".departure:nth-child(4)")
    assert rows(page, ".call.cancelled") == ["08:21 08:22 Fish Market cancelled"]
    page.click("#board .back")
    page.click(".departure:nth-child(6)")
    assert rows(page, ".call")[3] == "08:35 Central Station platform 2moved from platform 1 on time"


def test_markup_in_boards_trips_and_alerts_stays_text(page):
    page.choose("region", "live-markup")
    page.click_map(*page.dot_of("Central Station"))
    for selector in ".serving .line", ".departure .line", ".departure b", ".alert b":
        assert MARKUP in page.texts(selector), selector
    assert page.texts(".alert p") == [f"See {MARKUP}"]
    page.click(".departure")
    assert page.texts("#board h2") == [f"{MARKUP} to {MARKUP}"] and page.texts(".call b")[-1] == MARKUP
    assert page.texts(".injected") == []
    script = """
        const {directions} = await import("./directions.js"), {alertBox} = await import("./live.js");
        const step = {street: arguments[0], entrance: arguments[0], signpostedAs: arguments[0]};
        document.body.append(directions([step]), alertBox({header: "x", url: "javascript:alert(1)"}));"""
    page.browser.execute_script(script, MARKUP)
    assert page.texts(".instruction")[0].count(MARKUP) == 3 and page.texts(".injected, body > .alert a") == []
