#include "live/overlay.h"

#include "base/date.h"
#include "snapshot/digest.h"

enum { PREFIX_BYTES = DIGEST_DIGITS + 1 };

GBytes *overlay_pack(const Overlay *overlay)
{
    uint8_t *bytes = g_malloc(PREFIX_BYTES + ultra__v1__overlay__get_packed_size(overlay));
    size_t size = ultra__v1__overlay__pack(overlay, bytes + PREFIX_BYTES);
    memcpy(bytes, digest_of(bytes + PREFIX_BYTES, size).hex, DIGEST_DIGITS);
    bytes[DIGEST_DIGITS] = '\n';
    return g_bytes_new_take(bytes, PREFIX_BYTES + size);
}

SnapshotId overlay_id(GBytes *packed)
{
    SnapshotId id = {0};
    if (g_bytes_get_size(packed) >= PREFIX_BYTES)
        memcpy(id.hex, g_bytes_get_data(packed, NULL), ID_DIGITS);
    return is_hex(id.hex, ID_DIGITS) ? id : (SnapshotId){0};
}

static bool is_moment(int64_t time)
{
    return time >= 0 && time <= (int64_t)LAST_DATE * SECONDS_PER_DAY;
}

static bool overlay_is_sound(const Overlay *overlay)
{
    bool is_sound = is_hex(overlay->snapshot_id, ID_DIGITS) && is_moment(overlay->published_at);
    for (size_t s = 0; s < overlay->n_sources; s++) {
        const OverlaySource *source = overlay->sources[s];
        is_sound &= g_utf8_validate(source->name, -1, NULL) && is_moment(source->made_at) &&
                    is_moment(source->aged_from) && is_moment(source->expires_at);
    }
    for (size_t r = 0; r < overlay->n_repairs; r++)
        is_sound &= overlay->repairs[r]->n_alighting_steps == overlay->repairs[r]->n_boardings;
    return is_sound;
}

Overlay *overlay_unpack(GBytes *packed, Error *error)
{
    size_t size;
    const uint8_t *bytes = g_bytes_get_data(packed, &size);
    if (size < PREFIX_BYTES ||
        memcmp(digest_of(bytes + PREFIX_BYTES, size - PREFIX_BYTES).hex, bytes, DIGEST_DIGITS) != 0) {
        error_set(error, ULTRA_CORRUPT, "the overlay is damaged: its SHA-256 checksum is wrong");
        return NULL;
    }
    g_autoptr(Overlay) overlay = ultra__v1__overlay__unpack(NULL, size - PREFIX_BYTES, bytes + PREFIX_BYTES);
    if (overlay && overlay->version != OVERLAY_VERSION)
        error_set(error, ULTRA_CORRUPT, "the overlay has version %u, but this program reads version %d",
                  overlay->version, OVERLAY_VERSION);
    else if (!overlay || !overlay_is_sound(overlay))
        error_set(error, ULTRA_CORRUPT, "the overlay is damaged");
    else
        return g_steal_pointer(&overlay);
    return NULL;
}

void overlay_free(Overlay *overlay)
{
    ultra__v1__overlay__free_unpacked(overlay, NULL);
}

int64_t overlay_next_expiry(const Overlay *overlay, int64_t now)
{
    int64_t next = INT64_MAX;
    for (size_t s = 0; s < overlay->n_sources; s++)
        if (!source_is_stale(overlay->sources[s], now))
            next = MIN(next, overlay->sources[s]->expires_at);
    return next;
}

const OverlayRepair *overlay_find_repair(const Overlay *overlay, const char *fit)
{
    const OverlayRepair *best = NULL;
    for (size_t r = 0; r < overlay->n_repairs; r++)
        if (g_str_equal(overlay->repairs[r]->fit, fit) && (!best || overlay->repairs[r]->from < best->from))
            best = overlay->repairs[r];
    return best;
}

void overlay_repair_set_shortcuts(OverlayRepair *repair, const IdPairs *pairs)
{
    repair->n_alighting_steps = repair->n_boardings = pairs->count;
    repair->alighting_steps = g_new(uint32_t, pairs->count);
    repair->boardings = g_new(uint32_t, pairs->count);
    for (size_t i = 0; i < pairs->count; i++) {
        repair->alighting_steps[i] = pairs->at[i].from - (i > 0 ? pairs->at[i - 1].from : 0);
        repair->boardings[i] = pairs->at[i].to;
    }
}

void overlay_repair_list_shortcuts(const OverlayRepair *repair, IdPairs *pairs)
{
    ARRAY_RESERVE(*pairs, repair->n_boardings);
    for (uint32_t i = 0, alighting = 0; i < repair->n_boardings; i++)
        ARRAY_PUSH(*pairs, (IdPair){alighting += repair->alighting_steps[i], repair->boardings[i]});
}
