"""ultra-preprocessor shard and merge."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from forgery import patched, sections_of
from programs import run, wait_until
from stores import contents, ctl, flipped, history, report_of, small_network
from town import build, town_flags


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """It has stops enough for every shard to find shortcuts."""
    return ["--network", small_network(tmp_path_factory.mktemp("shards") / "network"), "--arrive-by", "tb"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory, network):
    return report_of("--store", tmp_path_factory.mktemp("whole"), *network)


@pytest.fixture(scope="module")
def sharded(tmp_path_factory, network):
    """A store with three shards, and nothing published."""
    store = tmp_path_factory.mktemp("sharded")
    for index in range(3):
        run("ultra-preprocessor", "shard", "--store", store, *network, "--shards", 3, "--shard", index)
    return store


def shard_objects(store, index):
    recipes = [json.loads(path.read_text()) for path in (store / "default/recipes").iterdir()]
    return [store / "default/objects" / one["object"] for one in recipes if one["facts"].get("shard") == index]


def test_three_processes_one_killed_and_run_again_give_the_snapshot_of_one(tmp_path, start, network, whole):
    flags = ["--store", tmp_path, *network, "--shards", 3]
    shards = [start("ultra-preprocessor", "shard", *flags, "--shard", i, "--threads", i + 1) for i in range(3)]
    wait_until(lambda: "shortcuts: started" in shards[0].output, "the search")
    shards[0].kill()
    for shard in shards[1:]:
        shard.wait()
    again = report_of(*flags, "--shard", 0, "--cpu", "plain", command="shard")
    assert again["shard"]["built"] + again["shard"]["reused"] == 2
    assert not (tmp_path / "default/channels").exists()

    merged = report_of(*flags, command="merge")
    assert history(tmp_path) == [whole["snapshot_id"]] and merged["seconds"]["shortcuts"] == 0
    assert merged["counts"] == whole["counts"] | {"streets_built": 0, "streets_reused": 1}


def test_each_shard_finds_a_part_and_does_so_once(sharded, network, whole):
    total = whole["counts"]["event_shortcuts"] + whole["counts"]["arrive_by_event_shortcuts"]
    for index in range(3):
        assert 0 < sum(sections_of(path.read_bytes())[1].count for path in shard_objects(sharded, index)) < total
    again = report_of("--store", sharded, *network, "--shards", 3, "--shard", 1, command="shard")
    assert again["shard"] == {"index": 1, "count": 3, "built": 0, "reused": 2}


def forge(path):
    """Makes a shard board an event that does not exist, under a right checksum."""
    value = path.read_bytes()
    value = patched(value, sections_of(value)[1].offset, b"\xff" * 4)
    name = hashlib.sha256(value).hexdigest()
    path.with_name(name).write_bytes(value)
    for recipe in (path.parent.parent / "recipes").iterdir():
        recipe.write_text(recipe.read_text().replace(path.name, name))


DAMAGE = {"missing": Path.unlink, "flipped": lambda path: path.write_bytes(flipped(path.read_bytes())), "forged": forge}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_merge_names_the_shard_that_it_lacks_and_running_it_repairs_that(sharded, tmp_path, network, whole, damage):
    store = shutil.copytree(sharded, tmp_path / "store")
    flags = ["--store", store, *network, "--shards", 3]
    DAMAGE[damage](shard_objects(store, 2)[0])
    assert "lacks shard 2 of 3" in run("ultra-preprocessor", "merge", *flags, "--wait", 0.05, code=1).stderr
    assert not (store / "default/channels").exists()
    repaired = report_of(*flags, "--shard", 2, "--merge", command="shard")
    assert (repaired["shard"]["built"], history(store)) == (1, [whole["snapshot_id"]])


def test_shards_of_another_count_or_other_input_are_not_merged(tmp_path):
    run("ultra-preprocessor", "shard", "--store", tmp_path, *town_flags(), "--shards", 1, "--shard", 0)
    for flags in ([*town_flags(), "--shards", 2], [*town_flags("--shift", 60), "--shards", 1]):
        assert "lacks shard 0" in run("ultra-preprocessor", "merge", "--store", tmp_path, *flags, code=1).stderr


def test_gc_spares_young_shards_and_deletes_merged_ones_in_time(sharded, tmp_path, network):
    store = shutil.copytree(sharded, tmp_path / "store")
    ctl(store, "gc")
    run("ultra-preprocessor", "merge", "--store", store, *network, "--shards", 3, "--gc", "--min-age", 0)
    build(tmp_path / "whole", *network)
    assert contents(store).keys() == contents(tmp_path / "whole").keys()


@pytest.mark.parametrize(
    "flags, hint",
    [
        (["--gtfs", "g", "--shards", 3], "--shard"),
        (["--gtfs", "g", "--shard", 0], "give --shards"),
        (["--gtfs", "g", "--shards", 3, "--shard", 3], "numbered 0 to 2"),
        (["--gtfs", "g", "--shards", 1001, "--shard", 0], "from 1 to 1000"),
        (["--config", "c", "--shard", 0, "--days", 3], "--days cannot go with --config"),
    ],
)
def test_refuses_wrong_flags(tmp_path, flags, hint):
    assert hint in run("ultra-preprocessor", "shard", "--store", tmp_path, *flags, code=2).stderr
    assert contents(tmp_path) == {}
