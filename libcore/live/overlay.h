/* An overlay is one value in a store: a region's latest good messages, and the shortcuts that they call for.
 * proto/ultra/v1/overlay.proto describes its fields.
 *
 *   | SHA-256 of the rest, as 64 digits | line break | the packed message |
 */
#pragma once

#include "base/lists.h"
#include "snapshot/channel.h"
#include "ultra/v1/overlay.pb-c.h"

enum { OVERLAY_VERSION = 1, MAX_OVERLAY_BYTES = 1 << 30 };

typedef Ultra__V1__Overlay Overlay;
typedef Ultra__V1__OverlaySource OverlaySource;
typedef Ultra__V1__OverlayRepair OverlayRepair;

GBytes *overlay_pack(const Overlay *overlay);

/* The start of its digest. Empty for bytes that are too short to be an overlay. */
SnapshotId overlay_id(GBytes *packed);

/* Fails unless the bytes have their digest, and this program's version. */
Overlay *overlay_unpack(GBytes *packed, Error *error);
void overlay_free(Overlay *overlay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Overlay, overlay_free)

/* `now` is by the wall clock. */
static inline bool source_is_stale(const OverlaySource *source, int64_t now)
{
    return source->message.len == 0 || now >= source->expires_at;
}

/* When the next of its sources goes stale, or INT64_MAX. */
int64_t overlay_next_expiry(const Overlay *overlay, int64_t now);

/* Of those with a fit, the one that holds from the earliest time; or NULL. */
const OverlayRepair *overlay_find_repair(const Overlay *overlay, const char *fit);

/* A repair's shortcuts, as pairs of an alighting and a boarding that rise. The first allocates with g_malloc. */
void overlay_repair_set_shortcuts(OverlayRepair *repair, const IdPairs *pairs);
void overlay_repair_list_shortcuts(const OverlayRepair *repair, IdPairs *pairs);
