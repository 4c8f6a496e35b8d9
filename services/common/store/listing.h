/* A region's snapshots and channels, as the admin service and ultractl show them. */
#pragma once

#include "common/store/store.h"
#include "ultra/v1/admin.pb-c.h"

typedef Ultra__V1__ListSnapshotsResponse SnapshotList;
typedef Ultra__V1__SnapshotSummary SnapshotSummary;

SnapshotList *snapshot_list_read(Store *store, const char *region, Error *error);
void snapshot_list_free(SnapshotList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SnapshotList, snapshot_list_free)
