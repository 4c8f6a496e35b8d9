"""deploy/quickstart.sh, as a new user runs it. It uses the checkout's build/."""

import re
import signal
import subprocess
import zipfile

import pytest
from programs import PATIENCE, ROOT, environment, run, wait_until
from town import town_files

QUICKSTART = ROOT / "deploy/quickstart.sh"


@pytest.fixture
def scratch(tmp_path):
    """The script's TMPDIR, which it must leave empty."""
    (tmp_path / "scratch").mkdir()
    yield tmp_path / "scratch"
    assert list((tmp_path / "scratch").iterdir()) == []


def quickstart(scratch, *arguments, code=0):
    env = environment({"TMPDIR": scratch})
    done = subprocess.run([QUICKSTART, *arguments], env=env, cwd=scratch.parent, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def itinerary(output):
    return output.partition("ultractl route")[2].partition("\n")[2]


def test_it_prints_a_journey_in_the_made_up_town(scratch):
    printed = itinerary(quickstart(scratch).stdout)
    assert "Harbour" in printed and "Observatory" in printed


def test_it_finds_a_date_and_a_ride_in_a_feed_that_has_expired(scratch, tmp_path):
    with zipfile.ZipFile(town_files() / "gtfs.zip") as feed:
        feed.extractall(tmp_path / "my feed")
    calendar = tmp_path / "my feed/calendar.txt"
    calendar.write_text(re.sub(r"\d{8},\d{8}", "20210301,20210331", calendar.read_text()))
    done = quickstart(scratch, "--gtfs", "my feed", "--osm", town_files() / "streets.osm.pbf")
    assert "--depart '2021-03-01 08:" in done.stdout
    assert "1 ride" in itinerary(done.stdout)


def test_the_sample_ride_ends_where_its_trip_turns_back(tmp_path):
    places = [f"{vertex},{lat},13,s{vertex}\n" for vertex, lat in enumerate([50, 50.1, 50.2, 50.001])]
    calls = [f"t,{vertex},{8 * 3600 + 600 * vertex},1,1\n" for vertex in range(4)]
    (tmp_path / "vertices.csv").write_text("vertex,lat,lon,stop_id\n" + "".join(places))
    (tmp_path / "stop_events.csv").write_text("trip,vertex,departure,board,alight\n" + "".join(calls))
    picked = subprocess.check_output([ROOT / "deploy/sample.py", "journey", tmp_path], text=True)
    assert picked.split() == ["stop:s0", "stop:s2", "08:00"]


def test_it_serves_until_it_is_interrupted(scratch, tmp_path):
    log = tmp_path / "log"
    with log.open("w") as out:
        command = [QUICKSTART, "--serve", "--listen=127.0.0.1:0"]
        script = subprocess.Popen(command, env=environment({"TMPDIR": scratch}), stdout=out, stderr=out)
    try:
        found = wait_until(lambda: re.search(r"Serving on (\S+)\. ", log.read_text()) or script.poll() is not None)
        assert script.poll() is None, log.read_text()
        run("ultractl", "describe", "--server", found[1])
    finally:
        script.send_signal(signal.SIGTERM)
        script.wait(PATIENCE)
    run("ultractl", "describe", "--server", found[1], code=1)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--gtfs"], 2, "--gtfs needs a value"),
        (["--gtfs", "nowhere.zip"], 2, "there is no feed at nowhere.zip"),
        (["--osm", QUICKSTART], 2, "--osm needs --gtfs"),
        (["--sevre"], 2, "--sevre is not an option"),
        (["--gtfs", ROOT / "LICENSE"], 1, "LICENSE"),
    ],
)
def test_a_mistake_is_named(scratch, arguments, code, message):
    assert message in quickstart(scratch, *arguments, code=code).stderr
