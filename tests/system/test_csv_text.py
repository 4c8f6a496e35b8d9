"""Users' text stays text in the CSV that ultractl writes, and its ids still join with the feed's."""

import csv
import io
import re
from urllib.parse import unquote

import pytest
from inline_feed import TUESDAY, write_feed
from stores import ctl
from town import build

WRITTEN = {
    "=2+5": "'=2+5",
    "+A1": "'+A1",
    "-2+5": "'-2+5",
    "@SUM(1)": "'@SUM(1)",
    "＝1": "'＝1",
    "'=1": "''=1",
    '=T("a,b")': '\'=T("a,b")',
    "-17": "-17",
    "'s-Gravenhage": "'s-Gravenhage",
    "A": "A",
    "B": "B",
}
MOMENT = ("--depart", f"{TUESDAY} 07:00")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formulas")
    with (write_feed(folder / "feed", "t: A 8:00, B 8:10") / "stops.txt").open("w", encoding="utf-8") as stops:
        rows = [(text, text, 50 + index / 1000, 13) for index, text in enumerate(WRITTEN)]
        csv.writer(stops).writerows([("stop_id", "stop_name", "stop_lat", "stop_lon"), *rows])
    build(folder / "store", "--gtfs", folder / "feed", "--from", TUESDAY, "--days", 1)
    return folder / "store"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_list_of_stops_has_no_formula_and_serves_as_a_file_of_places(store, tmp_path):
    stops = ctl(store, "isochrone", "--from", "stop:A", *MOMENT, "--cutoff", 60, "--stops").stdout
    assert {(row["stop_id"], row["name"]) for row in rows_of(stops)} == {(text, text) for text in WRITTEN.values()}
    assert {re.sub("^'(?=[' ]*[-=+@＝＋－＠])", "", row["stop_id"]) for row in rows_of(stops)} == set(WRITTEN)
    (tmp_path / "stops.csv").write_text(stops, encoding="utf-8")
    cells = rows_of(ctl(store, "matrix", "--origins", tmp_path / "stops.csv", *MOMENT).stdout)
    assert {cell["origin"] for cell in cells} == {cell["destination"] for cell in cells} == set(WRITTEN.values())
    assert all(cell["seconds"] for cell in cells)


def test_a_places_own_id_is_no_formula_either(store, tmp_path):
    (tmp_path / "homes.csv").write_text("id,stop_id\n=1+1,=2+5\n")
    printed = ctl(store, "matrix", "--origins", tmp_path / "homes.csv", *MOMENT).stdout
    assert printed.splitlines()[1:] == ["'=1+1,'=1+1,0,0"]


def test_an_exported_network_has_no_formula(store, tmp_path):
    ctl(store, "export", "--date", TUESDAY, "--to", tmp_path)
    ids = [row["stop_id"] for row in rows_of((tmp_path / "vertices.csv").read_text(encoding="utf-8")) if row["stop_id"]]
    assert sorted(map(unquote, ids)) == sorted(WRITTEN)
    assert [one for one in ids if one[0] in "=+-@"] == ["-17"]
