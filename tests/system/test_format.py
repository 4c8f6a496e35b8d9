"""The stored format: an old snapshot still opens, and damage to any section is refused or does no harm."""

import json
import re
import struct

import grpc
import pytest
from forgery import ENTRY, HEADER_SIZE, Forger, objects_of, patched, sections_of, with_entry
from publisher import point_channel
from stored_snapshot import answers_of, build_tiny_town, stored_folder
from stores import ctl, history

KINDS = ("catalog", "streets", "day", "slice", "arrive-by timetable", "mirrored slice")
OPTIONAL_SECTIONS = re.compile(
    rb"(details|operations)\.|\b(rules|next_trips|onward|head_starts|exits|exit_nodes|exit_slots"
    rb"|footings|ways_out|cut_off|obstacles|signs|core_bounds)\b"
)


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_snapshot_of_each_format_opens_whole_and_gives_the_recorded_answers(version):
    folder = stored_folder(version)
    assert ctl(folder, "verify", "--samples", 200).stdout == f"{history(folder)[0]}  ok\n"
    assert answers_of(folder) == json.loads((folder / "answers.json").read_text())


@pytest.fixture
def forger(tmp_path):
    return Forger(tmp_path, build_tiny_town(tmp_path))


def faults_in(store):
    """Why each snapshot that fails does so."""
    done = ctl(store, "verify", "--samples", 16, code=1)
    faults = dict(re.findall(r"snapshot (\w{16})[:,] (.*)", done.stderr))
    assert set(faults) == set(re.findall(r"(\w+)  FAILED", done.stdout))
    return faults


def test_one_flipped_bit_in_any_section_fails_the_checksum(forger, tmp_path):
    forged = []
    for kind in KINDS:
        value = forger.read(kind)
        for place in {0, HEADER_SIZE, len(value) - 1} | {one.offset for one in sections_of(value) if one.count}:
            manifest = forger.copy_of_manifest()
            stored = objects_of(manifest)[kind]
            stored.sha256 = f"{KINDS.index(kind)}{place:063x}"
            (forger.region / "objects" / stored.sha256).write_bytes(patched(value, place, bytes([value[place] ^ 1])))
            forged.append(forger.write(manifest))
    faults = faults_in(tmp_path)
    assert set(faults) == set(forged) and all("checksum" in fault for fault in faults.values())


def test_a_section_that_is_missing_or_out_of_place_is_refused_by_name(forger, tmp_path):
    expected = {}
    for kind in KINDS:
        value = forger.read(kind)
        for index, section in enumerate(sections_of(value)):
            changes = [{"offset": section.offset + 4}, {"offset": 2**64 - 64}]
            changes += [] if OPTIONAL_SECTIONS.search(section.name) else [{"name": b"other"}]
            for change in [*changes, {"count": 2**62}, {"item_size": section.item_size + 1}]:
                forged = forger.replace(kind, with_entry(value, index, section._replace(**change)))
                expected[forged] = f"section {section.name.decode().rstrip(chr(0))} "
        expected[forger.replace(kind, patched(value, 0, b"X"))] = "not an Ultra object"
        expected[forger.replace(kind, value[:20])] = "not an Ultra object"
        expected[forger.replace(kind, patched(value, 8, b"\3"))] = "format version 3"
        expected[forger.replace(kind, value[: HEADER_SIZE + ENTRY.size])] = "cut short"
    faults = faults_in(tmp_path)
    assert [hint for forged, hint in expected.items() if hint not in faults.get(forged, "")] == []


def wrong_values(value):
    for index, section in enumerate(sections_of(value)):
        size = section.count * section.item_size
        yield with_entry(value, index, section._replace(count=section.count + 1))
        if size:
            yield with_entry(value, index, section._replace(count=section.count - 1))
            yield patched(value, section.offset, bytes(size))
            yield patched(value, section.offset, b"\xff" * size)
            middle = section.offset + section.count // 2 * section.item_size
            for word in range(0, min(section.item_size, 32), 4):
                yield patched(value, middle + word, struct.pack("<I", 0x7FFFFFF0)[: section.item_size])


@pytest.mark.parametrize("kind", KINDS)
def test_wrong_values_under_right_checksums_are_refused_or_crash_no_query(forger, tmp_path, serve, kind):
    server = serve(tmp_path, "--poll", 0.01)
    forged = {forger.replace(kind, wrong) for wrong in wrong_values(forger.read(kind))}
    faults = faults_in(tmp_path)
    assert len(faults) > len(forged) / 3
    for snapshot in sorted(one for one in forged if "without shortcuts" in faults.get(one, "without shortcuts")):
        point_channel(tmp_path, snapshot)
        server.wait_for_snapshot(snapshot)
        for places in (("harbour", "observatory"), ((40.0036, -7.954), (40.009, -7.9999)), ("central", "gardens")):
            try:
                server.client.route(*places)
            except grpc.RpcError as error:
                assert error.code().name in ("NOT_FOUND", "OUT_OF_RANGE", "DATA_LOSS"), server.output[-4000:]


def test_a_reader_skips_a_section_that_it_does_not_know(forger, tmp_path):
    value, expected = forger.read("slice"), answers_of(tmp_path)
    sections = sections_of(value)
    moved = [section._replace(offset=section.offset + ENTRY.size) for section in sections]
    table = b"".join(ENTRY.pack(*entry) for entry in [(b"later.index", len(value) + ENTRY.size, 64, 1), *moved])
    header = patched(value[:HEADER_SIZE], 12, struct.pack("<I", len(sections) + 1))
    ctl(tmp_path, "promote", forger.replace("slice", header + table + value[sections[0].offset :] + bytes(64)))
    assert answers_of(tmp_path) == expected


MANIFEST_FAULTS = [
    (lambda manifest: setattr(manifest, "format_version", 3), "is newer than this program's"),
    (lambda manifest: setattr(manifest, "first_date", 2**31 - 1), "malformed"),
    (lambda manifest: setattr(manifest, "first_date", manifest.first_date + 1), "for another date"),
    (lambda manifest: setattr(manifest, "region", "../up"), "not a region name"),
    (lambda manifest: setattr(manifest.catalog, "sha256", "../channels/live"), "malformed"),
    (lambda manifest: setattr(manifest.catalog, "size", manifest.catalog.size + 1), "damaged"),
    (lambda manifest: manifest.catalog.CopyFrom(manifest.days[0].day), "is missing"),
    (lambda manifest: manifest.days[0].ClearField("slices"), "malformed"),
    (lambda manifest: manifest.days[0].ClearField("arrive_by"), "malformed"),
    (lambda manifest: manifest.days[0].arrive_by.ClearField("timetable"), "malformed"),
    (lambda manifest: manifest.days[0].arrive_by.slices[0].CopyFrom(manifest.days[0].slices[0]), "wrong kind"),
    (lambda manifest: manifest.days[0].slices[0].CopyFrom(manifest.days[0].arrive_by.slices[0]), "wrong kind"),
    *((lambda manifest, name=name: manifest.ClearField(name), "malformed") for name in ("catalog", "days", "feeds")),
]


def test_a_manifest_that_makes_no_sense_is_refused(forger, tmp_path):
    expected = {}
    for change, hint in MANIFEST_FAULTS:
        manifest = forger.copy_of_manifest()
        change(manifest)
        expected[forger.write(manifest)] = hint
    faults = faults_in(tmp_path)
    assert [hint for forged, hint in expected.items() if hint not in faults.get(forged, "")] == []
