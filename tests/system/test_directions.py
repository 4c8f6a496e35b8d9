"""A server gives each transfer its steps, if it is asked to."""

import random

import pytest
from analysis import corner, isochrone
from api import refusal, router_pb2
from stored_snapshot import stored_folder
from town import build, town_flags

DIRECTIONS = {"directions": True}


def transfers(reply):
    return [leg.transfer for journey in reply.journeys for leg in journey.legs if leg.HasField("transfer")]


def test_a_walk_names_its_streets_and_turns(town_server):
    (walk,) = transfers(town_server.client.route(corner(0.5, 3), corner(3, 5.5), options=DIRECTIONS))[:1]
    assert [(router_pb2.Turn.Name(step.turn), step.street, step.bearing, step.metres) for step in walk.steps] == [
        ("TURN_DEPART", "Baker Street", 90, 100),
        ("TURN_SLIGHT_LEFT", "Park Walk", 63, 591),
        ("TURN_LEFT", "Avenue 4", 0, 100),
    ]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profiles")
    build(folder, *town_flags(), "--profile=walk", "--profile=bike", "--profile=car")
    return folder


def test_steps_add_up_and_change_nothing_else_in_any_kind_of_request(store, serve):
    client, chance = serve(store).client, random.Random(1)
    kinds = [{}, {"window": {"seconds": 1200}}, {"via": [{"place": {"stop_id": "library"}}]}, {"profile": "car"}]
    options = [{}, {"less_walking": True, "max_journeys": 2}, {"first_profile": "bike"}, {"avoid_lines": ["T1"]}]
    for _ in range(100):
        places = [corner(chance.uniform(0, 9.9), chance.uniform(0, 10)), chance.choice(["central", corner(18, 3.3)])]
        chance.shuffle(places)
        kind, option = chance.choice(kinds), chance.choice(options)
        reply = client.route(*places, **kind, options=option | DIRECTIONS)
        assert transfers(reply)
        for transfer in transfers(reply):
            assert sum(step.metres for step in transfer.steps) == transfer.metres
            assert [step.turn == router_pb2.TURN_DEPART for step in transfer.steps][:2] in ([True], [True, False])
            assert transfer.metres < 300 or any(step.street for step in transfer.steps)
            transfer.ClearField("steps")
        assert reply == client.route(*places, **kind, options=option)


@pytest.mark.parametrize("version", [1, 2])
def test_a_snapshot_with_no_names_gives_one_step_for_each_transfer(version, serve):
    found = transfers(serve(stored_folder(version)).client.route(corner(0, 1), "observatory", options=DIRECTIONS))
    assert found and all([(step.street, step.metres) for step in one.steps] == [("", one.metres)] for one in found)


def test_an_isochrone_refuses_directions(town_server):
    code, message = refusal(isochrone, town_server.client, "harbour", [60], options=DIRECTIONS)
    assert code == "INVALID_ARGUMENT" and message.startswith("options.directions")
