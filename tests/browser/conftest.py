import zipfile

import pytest
from page import MARKUP, start_browser
from query_server import QueryServer
from town import build, town_files, town_flags


@pytest.fixture(scope="session")
def browser():
    with start_browser() as started:
        yield started


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Serves the town as the region "town", and as "markup" with markup for a stop's name and for a line's."""
    folder = tmp_path_factory.mktemp("map")
    with zipfile.ZipFile(town_files() / "gtfs.zip") as feed:
        feed.extractall(folder / "feed")
    for table in (folder / "feed").iterdir():
        text = table.read_text(encoding="utf-8").replace("Observatory", MARKUP).replace(",demo,T2,", f",demo,{MARKUP},")
        table.write_text(text, encoding="utf-8")
    build(folder / "store", "--region", "town", "--profile", "walk", "--profile", "bike", *town_flags())
    build(folder / "store", "--region", "markup", "--gtfs", folder / "feed", *town_flags()[2:])
    with QueryServer(folder / "store", "--region", "markup", "--region", "town") as started:
        started.wait_until_ready()
        yield started
