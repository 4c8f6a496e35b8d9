/* A manifest lists a snapshot's objects. proto/ultra/v1/snapshot.proto describes its fields. */
#pragma once

#include "snapshot/channel.h"
#include "snapshot/object.h"
#include "ultra/v1/snapshot.pb-c.h"

enum { MAX_MANIFEST_BYTES = 1 << 20, MAX_PROFILES = 8 };

typedef Ultra__V1__Manifest Manifest;
typedef Ultra__V1__StoredObject StoredObject;
typedef ARRAY(ObjectName) ObjectNames;

GBytes *manifest_pack(const Manifest *manifest);
SnapshotId manifest_id(GBytes *packed);

/* Fails unless the bytes have that id, this program's format version, and every part in place. */
Manifest *manifest_unpack(GBytes *packed, SnapshotId id, Error *error);
void manifest_free(Manifest *manifest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Manifest, manifest_free)

ObjectName stored_object_name(const StoredObject *stored);

/* Each object once. The caller frees the array. */
ObjectNames manifest_objects(const Manifest *manifest);
uint64_t manifest_bytes(const Manifest *manifest);

/* How many dates await their shortcuts. Only a snapshot that was published early has any. */
size_t manifest_slow_dates(const Manifest *manifest);

/* Whether both are of the same sources, dates and settings, whatever their shortcuts and indexes. */
bool manifest_has_timetable_of(const Manifest *one, const Manifest *other);
