/* transfers.txt, and the blocks of trips.txt.
 *
 * A minimum transfer time is a floor. No edge can enforce one, since the streets may offer a quicker way, so it
 * becomes the buffer of the stop where the rider boards again. That also slows changes that the row is not about. */
#include "base/date.h"
#include "import/gtfs/loader.h"

enum { TYPE, FROM, TO, MIN_TIME, FROM_ROUTE, TO_ROUTE, FROM_TRIP, TO_TRIP };
enum { RECOMMENDED, TIMED, MINIMUM_TIME, FORBIDDEN, STAY_ON_BOARD, LEAVE_VEHICLE };

typedef struct {
    Loader *loader;
    ARRAY(Seconds) floors; /* per location other than a stop, for all its platforms */
} Transfers;

static CatalogTripId find_trip(const Loader *loader, const Row *row, size_t column)
{
    uint32_t trip = ids_find(loader->trip_ids, row->fields[column]);
    if (trip == NO_ID)
        ROW_WARN(row, "unknown_trip", "%s \"%s\" is not in trips.txt; the row is not used", row->columns[column],
                 row->fields[column]);
    return trip == NO_ID ? NO_ID : loader->trips.at[trip].kept_as;
}

static void raise_floor(Transfers *transfers, LocationId location, Seconds time)
{
    const Location *place = region_location(transfers->loader->region, location);
    if (place->kind != LOCATION_STOP && place->parent != NO_ID)
        location = place->parent;
    Seconds *floor = location < FIRST_OTHER ? &transfers->loader->schedule->buffers.at[location]
                                            : &transfers->floors.at[location - FIRST_OTHER];
    *floor = MAX(*floor, time);
}

/* Returns whether the row asks for more than the change time. */
static bool keep_minimum_time(Transfers *transfers, const Row *row, LocationId to, Seconds time)
{
    Loader *loader = transfers->loader;
    if (time <= loader->region->change_time)
        return false;
    raise_floor(transfers, to, time);
    ROW_WARN(row, "transfer_time_widened", "%d s are asked at every change to \"%s\", on top of any walk", time,
             catalog_text(loader->catalog, region_location(loader->region, to)->id));
    return true;
}

static void add_handover(Transfers *transfers, const Row *row, bool allowed, Seconds time)
{
    Loader *loader = transfers->loader;
    Handover handover = {.allowed = allowed};
    if ((handover.from = find_trip(loader, row, FROM_TRIP)) == NO_ID ||
        (handover.to = find_trip(loader, row, TO_TRIP)) == NO_ID)
        return;
    if (!allowed)
        keep_minimum_time(transfers, row, first_call_of(loader->schedule, handover.to)->stop, time);
    const Template *templates = loader->schedule->templates.at;
    if (templates[handover.from].frequency_count || templates[handover.to].frequency_count)
        ROW_WARN(row, "trip_rule_not_used", "staying on board is not planned for trips in frequencies.txt");
    else
        ARRAY_PUSH(loader->schedule->handovers, handover);
}

static void add_stop_rule(Transfers *transfers, const Row *row, int32_t type, Seconds time)
{
    Loader *loader = transfers->loader;
    LocationId from = loader_find_location(loader, row, FROM);
    LocationId to = from == NO_ID ? NO_ID : loader_find_location(loader, row, TO);
    if (to == NO_ID)
        return;
    bool is_widened = keep_minimum_time(transfers, row, to, time);
    if (type == FORBIDDEN) {
        ROW_WARN(row, "transfer_ban_not_enforced", "riders may still be sent from \"%s\" to \"%s\" on foot",
                 row->fields[FROM], row->fields[TO]);
        return;
    }
    bool is_general =
        !*row->fields[FROM_ROUTE] && !*row->fields[TO_ROUTE] && !*row->fields[FROM_TRIP] && !*row->fields[TO_TRIP];
    if (!is_widened && type == TIMED)
        ROW_WARN(row, "timed_transfer_not_held", "the change time applies here as anywhere");
    else if (!is_widened && !is_general)
        ROW_WARN(row, "trip_rule_not_used", "rules for single lines or trips are not used");
}

static bool read_transfer(void *context, const Row *row)
{
    Transfers *transfers = context;
    int32_t type = RECOMMENDED, time = 0;
    if (!field_integer(row, TYPE, 0, INT32_MAX, &type) || !field_integer(row, MIN_TIME, 0, SECONDS_PER_DAY, &time))
        return false;
    if (type > LEAVE_VEHICLE)
        ROW_WARN(row, "unknown_transfer_type", "transfer_type %d is not known; the row is not used", type);
    else if (type >= STAY_ON_BOARD)
        add_handover(transfers, row, type == STAY_ON_BOARD, time);
    else
        add_stop_rule(transfers, row, type, time);
    return true;
}

static void number_blocks(Loader *loader)
{
    g_autoptr(GHashTable) blocks = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < loader->trips.count; i++) {
        const TripRow *trip = &loader->trips.at[i];
        if (trip->kept_as == NO_ID || !*trip->block || trip->frequency_count)
            continue;
        if (ids_find(blocks, trip->block) == NO_ID)
            ids_put(blocks, trip->block, loader->region->block_count++);
        loader->schedule->templates.at[trip->kept_as].block = ids_find(blocks, trip->block);
        ARRAY_PUSH(loader->schedule->block_trips, trip->kept_as);
    }
}

bool load_transfers(Loader *loader)
{
    static const Table table = {"transfers.txt",
                                {"transfer_type", "from_stop_id", "to_stop_id", "min_transfer_time", "from_route_id",
                                 "to_route_id", "from_trip_id", "to_trip_id"},
                                1,
                                true,
                                read_transfer};
    Transfers transfers = {.loader = loader};
    ARRAY_RESIZE(transfers.floors, loader->region->others.count);
    bool loaded = loader_read(loader, &table, &transfers);
    for (StopId stop = loader->first_stop; stop < loader->catalog->locations.count; stop++) {
        LocationId station = loader->catalog->locations.at[stop].parent;
        if (station != NO_ID)
            raise_floor(&transfers, stop, transfers.floors.at[station - FIRST_OTHER]);
    }
    ARRAY_FREE(transfers.floors);
    number_blocks(loader);
    return loaded;
}
