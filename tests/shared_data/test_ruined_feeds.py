"""On real feeds, the gates let a change of season or of dates through, and hold a ruined feed back.

TEST_LARGE_NETWORKS=1 adds the cities whose builds take longer.
"""

import shutil
import zipfile
from datetime import date, timedelta

import pytest
import ruins
from stores import report_of
from test_feeds import REGIONS, SHARED, WITH_LARGE

NAMES = ["zug", "newport", *(["porto", "milan", "rhein-neckar", "nyc-subway", "region-nord"] if WITH_LARGE else [])]
ENDING = ["milan", "nyc-subway", "region-nord"]  # their dates end soon after the one that is built


@pytest.fixture(scope="module", params=NAMES)
def try_change(request, tmp_path_factory):
    region, live = REGIONS[request.param], tmp_path_factory.mktemp("live")
    report_of("--store", live, *region.flags(), "--arrive-by=mr")

    def failed_gates(change, days_apart=0):
        folder = tmp_path_factory.mktemp("changed")
        with zipfile.ZipFile(SHARED / region.feeds[0]) as archive:
            archive.extractall(folder / "feed")
        change(folder / "feed")
        first = date.fromisoformat(region.date) + timedelta(-days_apart if request.param in ENDING else days_apart)
        flags = [f"--gtfs={folder / 'feed'}", *region.flags()[1:], f"--from={first}", "--arrive-by=mr"]
        report = report_of("--store", shutil.copytree(live, folder / "store"), *flags, code=None)
        shutil.rmtree(folder)
        assert report["published"] == (not report["failed_gates"])
        return {fault["code"] for fault in report["failed_gates"]}

    return failed_gates


@pytest.mark.parametrize("days_apart", [0, 2, 5])
def test_a_new_season_passes_on_the_same_date_and_on_others(try_change, days_apart):
    assert try_change(ruins.change_season, days_apart) == set()


@pytest.mark.parametrize(
    ("ruin", "gate"),
    [
        (ruins.swap_coordinates, "stops_moved"),
        (ruins.keep_both_ends, "stop_events_lost"),
        (ruins.keep_two_first_stops, "served_stops_lost"),
        (ruins.crawl, "journeys_lost"),
    ],
)
def test_a_ruined_feed_is_held_back(try_change, ruin, gate):
    assert gate in try_change(ruin)
