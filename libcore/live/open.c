/* The public way to a snapshot with its live data. */
#include "live/live.h"
#include "snapshot/file.h"

UltraSnapshot *ultra_snapshot_open_live(const UltraSnapshot *snapshot, const char *folder, const char *channel,
                                        UltraError *error)
{
    if (!name_check("channel", channel, error))
        return NULL;
    const UltraSnapshot *scheduled = snapshot_for(snapshot, true);
    g_autofree char *path = g_build_filename(folder, snapshot->region, "overlays", channel, NULL);
    g_autoptr(GBytes) packed = file_read(path, MAX_OVERLAY_BYTES, error);
    if (!packed)
        return error->status == ULTRA_NOT_FOUND ? snapshot_share(scheduled) : NULL;
    return live_attach_packed(scheduled, packed, error);
}
