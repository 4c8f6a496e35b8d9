/* The input is a GTFS-Realtime message, for the snapshot in the store that FUZZ_STORE names. One that decodes must give
 * a live snapshot that passes a stored one's checks, and on which ULTRA-TB agrees with MR. */
#include "base/cpu.h"
#include "fuzz/fuzz.h"
#include "live/live.h"
#include "live/repairer.h"
#include "snapshot/sample.h"
#include "ultra/stops.h"

enum { SAMPLES = 16 };

static const UltraSnapshot *stored_snapshot(void)
{
    static UltraSnapshot *snapshot;
    Error error = {0};
    require(cpu_path_choose("plain", &error), &error); /* the sanitizers do not check vector gathers */
    if (!snapshot)
        snapshot = ultra_snapshot_open(getenv("FUZZ_STORE") ? getenv("FUZZ_STORE") : "build-fuzz/live-store", "default",
                                       "live", &error);
    require(snapshot != NULL, &error);
    return snapshot;
}

static void check_days(const UltraSnapshot *live)
{
    Error error = {0};
    require(catalog_check(&live->catalog, &error), &error);
    for (size_t d = 0; d < live->days.count * TIME_KINDS; d++) {
        const SnapshotDay *day = snapshot_day_of_kind(live, d / TIME_KINDS, (TimeKind)(d % TIME_KINDS));
        require(day_check(&day->day, &live->catalog, &day->timetable, &error) &&
                    slice_check(day->slices, &live->profiles.at[0].walks, &error),
                &error);
    }
    require(snapshot_passes_samples(live, SAMPLES, &error), &error);
}

static void ask_about_each_stop(const UltraSnapshot *live, int64_t now)
{
    const Catalog *catalog = &live->catalog;
    UltraPlanner *planner = ultra_planner_new();
    Error error = {0};
    for (StopId stop = 0; stop < catalog->stop_count; stop++) {
        const char *from = catalog_text(catalog, catalog->locations.at[stop].id),
                   *to = catalog_text(catalog, catalog->locations.at[(stop + 2) % catalog->stop_count].id);
        UltraAnswer answer;
        UltraRequest request = {{.stop_id = from}, {.stop_id = to}, now, .language = "fr"};
        require(ultra_route(planner, live, &request, &answer, &error), &error);
        ultra_board_free(ultra_board(live, &(UltraBoardRequest){from, now, .arrivals = stop % 2}, &error));
    }
    for (CatalogTripId trip = 0; trip < MIN(catalog->trips.count, 2 * SAMPLES); trip++)
        ultra_trip_free(ultra_trip(
            live, &(UltraTripRequest){.trip_id = catalog_text(catalog, catalog->trips.at[trip].id)}, &error));
    ultra_planner_free(planner);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    const UltraSnapshot *snapshot = stored_snapshot();
    Error error = {0};
    g_autoptr(GBytes) input = g_bytes_new_static(bytes, count);
    g_autoptr(GBytes) message = message_inflate(input, &error);
    if (!accepted(message != NULL, &error) || !accepted(count > 0, &(Error){ULTRA_INVALID, "it is empty"}))
        return 0;
    int64_t now = snapshot->days.at[0].day.midnight + (int64_t)6 * SECONDS_PER_HOUR;
    OverlaySource source = ULTRA__V1__OVERLAY_SOURCE__INIT;
    source.message.data = (uint8_t *)g_bytes_get_data(message, &source.message.len);
    source.made_at = now;
    source.expires_at = now + 1;
    Overlay overlay = ULTRA__V1__OVERLAY__INIT;
    overlay.sources = &(OverlaySource *){&source};
    overlay.n_sources = 1;
    Changes changes;
    g_autoptr(Repairer) repairer = repairer_new();
    if (accepted(changes_init(&changes, snapshot, &overlay, now, NULL, &error), &error)) {
        require(repairer_run(repairer, &changes, &(RepairRound){now, INT64_MAX, {.threads = 1}}, &overlay,
                             &(RepairCounts){0}, &error),
                &error);
        g_autoptr(UltraSnapshot) live = live_attach(snapshot, &(LiveOptions){&overlay, .now = now}, &error);
        require(live != NULL, &error);
        g_assert(live);
        check_days(live);
        ask_about_each_stop(live, now);
    }
    changes_fini(&changes);
    return 0;
}
