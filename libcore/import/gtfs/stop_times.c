/* stop_times.txt, whose rows may come in any order. */
#include <float.h>
#include <string.h>

#include "base/hash.h"
#include "base/scratch.h"
#include "import/gtfs/calls.h"
#include "import/limits.h"

enum { TRIP, SEQUENCE, STOP, ARRIVAL, DEPARTURE, PICKUP, DROP_OFF, DISTANCE, HEADSIGN, WINDOW, GROUP, AREA };
enum { MAX_STOPS = MAX_CALLS_PER_TRIP - 2 }; /* with room for two seats */

typedef struct {
    Loader *loader;
    ARRAY(CallRow) rows;
    GHashTable *headsigns; /* a text -> its place in the loader's stop_headsigns */
    uint32_t last_trip;    /* of the row before, which is most often this row's too */
} StopTimes;

static uint32_t find_trip(StopTimes *times, const char *id)
{
    if (times->last_trip == NO_ID || strcmp(times->loader->trips.at[times->last_trip].key.id, id) != 0)
        times->last_trip = ids_find(times->loader->trip_ids, id);
    return times->last_trip;
}

static bool read_values(const Row *row, CallRow *read)
{
    enum { FORBIDDEN = 1, LAST_TYPE = 3 };
    Call *call = &read->call;
    int32_t pickup = 0, drop_off = 0;
    double distance = BLANK;
    call->arrival = call->departure = BLANK;
    if (!row_has_values(row, STOP + 1) || !field_integer(row, SEQUENCE, 0, INT32_MAX, &read->sequence) ||
        !field_time(row, ARRIVAL, &call->arrival) || !field_time(row, DEPARTURE, &call->departure) ||
        !field_integer(row, PICKUP, 0, LAST_TYPE, &pickup) || !field_integer(row, DROP_OFF, 0, LAST_TYPE, &drop_off) ||
        !field_number(row, DISTANCE, &distance))
        return false;
    if (call->arrival == BLANK || call->departure == BLANK)
        call->arrival = call->departure = MAX(call->arrival, call->departure);
    call->allows = (pickup == FORBIDDEN ? 0 : CAN_BOARD) | (drop_off == FORBIDDEN ? 0 : CAN_ALIGHT);
    read->pickup = (unsigned)(pickup == FORBIDDEN ? 0 : pickup) & LAST_TYPE;
    read->drop_off = (unsigned)(drop_off == FORBIDDEN ? 0 : drop_off) & LAST_TYPE;
    read->distance = distance >= 0 && distance <= FLT_MAX ? (float)distance : BLANK;
    return true;
}

/* The text enters the catalog with its trip, so that the order of the rows leaves no trace. */
static bool read_headsign(StopTimes *times, const Row *row, CallRow *read)
{
    G_STATIC_ASSERT(MAX_TEXT_BYTES / BYTES_PER_ID < HEADSIGN_MASK);
    Loader *loader = times->loader;
    uint32_t index = ids_find(times->headsigns, row->fields[HEADSIGN]);
    if (index == NO_ID) {
        Key headsign;
        if (!loader_key(loader, row, HEADSIGN, &headsign))
            return false;
        index = (uint32_t)loader->stop_headsigns.count;
        ids_put(times->headsigns, headsign.id, index);
        ARRAY_PUSH(loader->stop_headsigns, headsign.id);
    }
    read->headsign = index & HEADSIGN_MASK;
    return true;
}

static bool read_stop_time(void *context, const Row *row)
{
    StopTimes *times = context;
    Loader *loader = times->loader;
    CallRow read = {.trip = find_trip(times, row->fields[TRIP]), .line = row->line};
    TripRow *trip = read.trip == NO_ID ? NULL : &loader->trips.at[read.trip];
    if (*row->fields[WINDOW] || *row->fields[GROUP] || *row->fields[AREA]) {
        ROW_WARN(row, "flex_not_used", "service on demand is not planned");
        if (trip)
            trip->is_flex = true;
        return true;
    }
    if (!read_values(row, &read))
        return false;
    if (!trip)
        ROW_WARN(row, "unknown_trip", "trip_id \"%s\" is not in trips.txt; the row is not used", row->fields[TRIP]);
    if (!trip || trip->is_dropped || (read.call.stop = loader_find_location(loader, row, STOP)) == NO_ID)
        return true;
    if (read.call.stop >= FIRST_OTHER) {
        ROW_WARN(row, "call_at_non_stop", "\"%s\" is not of location_type 0; the row is not used", row->fields[STOP]);
        return true;
    }
    if (++trip->row_count > MAX_STOPS)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "trip \"%.80s\" is past the limit of %d stops", trip->key.id, MAX_STOPS);
    if (*row->fields[HEADSIGN] && !read_headsign(times, row, &read))
        return false;
    ARRAY_PUSH(times->rows, read);
    return true;
}

/* Groups the rows by trip in linear time, through an index so that they are not held twice. */
static void add_trips(Loader *loader, const StopTimes *times)
{
    g_autofree uint32_t *first = SCRATCH_NEW(uint32_t, loader->trips.count + 1);
    g_autofree uint32_t *order = SCRATCH_NEW(uint32_t, times->rows.count);
    for (size_t trip = 0; trip < loader->trips.count; trip++)
        first[trip + 1] = first[trip] += loader->trips.at[trip].row_count;
    for (size_t i = times->rows.count; i-- > 0;)
        order[--first[times->rows.at[i].trip]] = (uint32_t)i;
    ARRAY_RESERVE(loader->schedule->calls, loader->schedule->calls.count + times->rows.count);
    ARRAY(CallRow) own = {0};
    for (size_t trip = 0; trip < loader->trips.count; trip++) {
        size_t count = first[trip + 1] - first[trip];
        ARRAY_RESERVE(own, count);
        for (size_t i = 0; i < count; i++)
            own.at[i] = times->rows.at[order[first[trip] + i]];
        if (!loader->trips.at[trip].is_dropped)
            calls_add_trip(loader, &loader->trips.at[trip], own.at, count);
    }
    ARRAY_FREE(own);
}

bool load_stop_times(Loader *loader)
{
    static const Table table = {"stop_times.txt",
                                {"trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time", "pickup_type",
                                 "drop_off_type", "shape_dist_traveled", "stop_headsign",
                                 "start_pickup_drop_off_window", "location_group_id", "location_id"},
                                2,
                                false,
                                read_stop_time};
    g_autoptr(GHashTable) headsigns = g_hash_table_new(hash_text, g_str_equal);
    ARRAY_PUSH(loader->stop_headsigns, "");
    StopTimes times = {.loader = loader, .headsigns = headsigns, .last_trip = NO_ID};
    bool loaded = loader_read(loader, &table, &times) &&
                  (loader->schedule->calls.count + times.rows.count <= INT32_MAX ||
                   FAIL(loader->error, ULTRA_TOO_LARGE, "the feeds are past the limit of %d stop times", INT32_MAX));
    if (loaded)
        add_trips(loader, &times);
    ARRAY_FREE(times.rows);
    return loaded;
}
