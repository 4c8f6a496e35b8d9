import html
import zipfile

import pytest
from live_town import disturb
from map_server import MapServer
from page import MARKUP, Page, start_browser
from programs import free_port
from query_server import QueryServer
from town import build, town_files, town_flags

ESCAPED_MARKUP = html.escape(MARKUP)  # alerts lose their tags, but this comes out as one


@pytest.fixture(scope="session")
def browser():
    with start_browser() as started:
        yield started


def add_column(table, heading, value):
    header, *rows = table.read_text(encoding="utf-8").splitlines()
    table.write_text("".join([f"{header},{heading}\n", *(f"{row},{value}\n" for row in rows)]), encoding="utf-8")


@pytest.fixture(scope="session")
def allowed_port():
    """That of the one origin whose pages may call the server."""
    return free_port()


@pytest.fixture(scope="session")
def server(tmp_path_factory, allowed_port):
    """Serves the town as the region "town", and as "markup" with markup for a stop's name and for a line's,
    with the optional fields that riders see, and with a feed that ends on the first date. "live" is the town with
    live data, and "live-markup" has both."""
    folder = tmp_path_factory.mktemp("map")
    with zipfile.ZipFile(town_files() / "gtfs.zip") as feed:
        feed.extractall(folder / "feed")
    for table in (folder / "feed").iterdir():
        text = table.read_text(encoding="utf-8").replace("Observatory", MARKUP).replace(",demo,T2,", f",demo,{MARKUP},")
        table.write_text(text, encoding="utf-8")
    add_column(folder / "feed/stops.txt", "stop_code", "4711")
    add_column(folder / "feed/trips.txt", "trip_short_name", "IC 5")
    add_column(folder / "feed/trips.txt", "bikes_allowed", "2")
    add_column(folder / "feed/stop_times.txt", "pickup_type", "2")
    add_column(folder / "feed/stop_times.txt", "drop_off_type", "3")
    build(folder / "store", "--region", "town", "--profile", "walk", "--profile", "bike", *town_flags())
    calendar = folder / "feed/calendar.txt"
    calendar.write_text(calendar.read_text().replace("20401231", "20241030"))
    build(folder / "store", "--region", "markup", "--gtfs", folder / "feed", *town_flags()[2:])
    build(folder / "store", "--region", "live-markup", "--gtfs", folder / "feed", *town_flags()[2:])
    build(folder / "store", "--region", "live", *town_flags())
    disturb(folder / "store", "--region", "live")
    disturb(folder / "store", "--region", "live-markup", works=ESCAPED_MARKUP, details=f"See {ESCAPED_MARKUP}")
    regions = {"ULTRA_REGION": "markup,town,live,live-markup"}
    http = ("--http", "127.0.0.1:0", "--cors-origin", f"http://127.0.0.1:{allowed_port}")
    with QueryServer(folder / "store", *http, env=regions) as started:
        started.wait_until_ready()
        yield started


@pytest.fixture(scope="session")
def site(server):
    with MapServer(server.address, "--region", "town") as started:
        yield started


@pytest.fixture
def page(browser, site):
    """The console must stay clean, but for what a test takes from it."""
    browser.get_log("browser")
    opened = Page(browser, site.url)
    yield opened
    assert opened.complaints() == []
