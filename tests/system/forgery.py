"""Writes snapshots whose checksums are right and whose content is not. It follows docs/snapshots.md."""

import hashlib
import struct
from typing import NamedTuple

from api import generated

Manifest = generated("ultra.v1.snapshot_pb2").Manifest
HEADER_SIZE, ENTRY = 64, struct.Struct("<104sQQQ")


class Section(NamedTuple):
    name: bytes
    offset: int
    count: int
    item_size: int


def sections_of(value):
    (count,) = struct.unpack_from("<I", value, 12)
    return [Section(*entry) for entry in ENTRY.iter_unpack(value[HEADER_SIZE : HEADER_SIZE + count * ENTRY.size])]


def patched(value, offset, part):
    return value[:offset] + part + value[offset + len(part) :]


def with_entry(value, index, section):
    return patched(value, HEADER_SIZE + index * ENTRY.size, ENTRY.pack(*section))


def objects_of(manifest):
    day = manifest.days[0]
    return {
        "catalog": manifest.catalog,
        "streets": manifest.profiles[0].streets,
        "day": day.day,
        "slice": day.slices[0],
        "arrive-by timetable": day.arrive_by.timetable,
        "mirrored slice": day.arrive_by.slices[0],
    }


class Forger:
    def __init__(self, store, snapshot_id):
        self.region = store / "default"
        self.manifest = Manifest.FromString((self.region / "snapshots" / snapshot_id).read_bytes())

    def read(self, kind):
        return (self.region / "objects" / objects_of(self.manifest)[kind].sha256).read_bytes()

    def write(self, manifest):
        """Returns the new snapshot's id."""
        packed = manifest.SerializeToString()
        snapshot_id = hashlib.sha256(packed).hexdigest()[:16]
        (self.region / "snapshots" / snapshot_id).write_bytes(packed)
        return snapshot_id

    def copy_of_manifest(self):
        return Manifest.FromString(self.manifest.SerializeToString())

    def replace(self, kind, value):
        """Writes a snapshot that has another object of one kind."""
        manifest = self.copy_of_manifest()
        stored = objects_of(manifest)[kind]
        stored.sha256, stored.size = hashlib.sha256(value).hexdigest(), len(value)
        (self.region / "objects" / stored.sha256).write_bytes(value)
        return self.write(manifest)
