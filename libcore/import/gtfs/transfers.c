/* transfers.txt: rules for changes, and for staying on board. A bad row is left out, with a warning. */
#include "base/date.h"
#include "import/gtfs/loader.h"

enum { TYPE, MIN_TIME, FROM, TO, FROM_ROUTE, TO_ROUTE, FROM_TRIP, TO_TRIP };
enum { RECOMMENDED, TIMED, MINIMUM_TIME, FORBIDDEN, STAY_ON_BOARD, LEAVE_VEHICLE };

/* Added to FROM, FROM_ROUTE or FROM_TRIP. */
typedef enum { ARRIVAL, DEPARTURE } End;

/* NO_ID also for a trip that was dropped, which has had its warning. */
static CatalogTripId find_trip(const Loader *loader, const Row *row, size_t column)
{
    uint32_t trip = ids_find(loader->trip_ids, row->fields[column]);
    if (trip == NO_ID)
        ROW_WARN(row, "unknown_trip", "%s \"%s\" is not in trips.txt; the row is not used", row->columns[column],
                 row->fields[column]);
    return trip == NO_ID ? NO_ID : loader->trips.at[trip].kept_as;
}

/* A boarding area stands for its platform, and an entrance or a node for its station. NO_ID stays. */
static LocationId place_of(const Loader *loader, LocationId location)
{
    if (location == NO_ID)
        return NO_ID;
    const Location *place = region_location(loader->region, location);
    return place->kind != LOCATION_STOP && place->parent != NO_ID ? place->parent : location;
}

static StopId end_of_trip(const Schedule *schedule, CatalogTripId trip, End end)
{
    return (end == ARRIVAL ? last_call_of(schedule, trip) : first_call_of(schedule, trip))->stop;
}

static bool is_at(const Loader *loader, StopId stop, LocationId place)
{
    return stop == place || region_location(loader->region, stop)->parent == place;
}

static bool calls_at(const Loader *loader, CatalogTripId trip, LocationId place)
{
    for (const Call *call = first_call_of(loader->schedule, trip); call <= last_call_of(loader->schedule, trip); call++)
        if (is_at(loader, call->stop, place))
            return true;
    return false;
}

/* A trip outranks a line on the same end. */
static bool read_end(const Loader *loader, const Row *row, End end, RuleEnd *read)
{
    *read = (RuleEnd){.place = place_of(loader, loader_find_location(loader, row, FROM + end))};
    if (read->place == NO_ID)
        return false;
    if (*row->fields[FROM_TRIP + end]) {
        read->scope = ONE_TRIP;
        read->name = find_trip(loader, row, FROM_TRIP + end);
        if (read->name != NO_ID && !calls_at(loader, read->name, read->place)) {
            ROW_WARN(row, "transfer_off_trip", "%s \"%s\" does not call at %s \"%s\"; the row is not used",
                     row->columns[FROM_TRIP + end], row->fields[FROM_TRIP + end], row->columns[FROM + end],
                     row->fields[FROM + end]);
            return false;
        }
    } else if (*row->fields[FROM_ROUTE + end]) {
        read->scope = ONE_LINE;
        read->name = ids_find(loader->lines, row->fields[FROM_ROUTE + end]);
        if (read->name == NO_ID)
            ROW_WARN(row, "unknown_route", "%s \"%s\" is not in routes.txt; the row is not used",
                     row->columns[FROM_ROUTE + end], row->fields[FROM_ROUTE + end]);
    }
    return read->name != NO_ID;
}

static void add_rule(Loader *loader, const Row *row, int32_t type, Seconds time)
{
    ListedRule rule = {.seconds = type == FORBIDDEN ? FORBIDDEN_CHANGE : type == TIMED ? 0 : time};
    if (read_end(loader, row, ARRIVAL, &rule.from) && read_end(loader, row, DEPARTURE, &rule.to))
        ARRAY_PUSH(loader->catalog->operations.rules, rule);
}

/* The end of a trip, unless the row names a place that the trip only passes. */
static LocationId handover_place(const Loader *loader, const Row *row, CatalogTripId trip, End end)
{
    StopId stop = end_of_trip(loader->schedule, trip, end);
    LocationId named = place_of(loader, ids_find(loader->locations, row->fields[FROM + end]));
    return named != NO_ID && !is_at(loader, stop, named) && calls_at(loader, trip, named) ? named : stop;
}

static void add_handover(Loader *loader, const Row *row, bool allowed, Seconds time)
{
    Schedule *schedule = loader->schedule;
    Handover handover = {.allowed = allowed};
    if ((handover.from = find_trip(loader, row, FROM_TRIP)) == NO_ID ||
        (handover.to = find_trip(loader, row, TO_TRIP)) == NO_ID)
        return;
    ListedRule rule = {{handover_place(loader, row, handover.from, ARRIVAL), ONE_TRIP, handover.from},
                       {handover_place(loader, row, handover.to, DEPARTURE), ONE_TRIP, handover.to},
                       allowed ? 0 : time};
    bool is_midway = rule.from.place != end_of_trip(schedule, handover.from, ARRIVAL) ||
                     rule.to.place != end_of_trip(schedule, handover.to, DEPARTURE);
    if (allowed && is_midway)
        ROW_WARN(
            row, "stay_on_board_midway",
            "the row does not join the end of trip \"%s\" to the start of trip \"%s\"; it is used as a timed transfer",
            row->fields[FROM_TRIP], row->fields[TO_TRIP]);
    else
        ARRAY_PUSH(loader->catalog->operations.handovers, handover);
    if (allowed ? is_midway : time != ORDINARY_CHANGE)
        ARRAY_PUSH(loader->catalog->operations.rules, rule);
}

/* Leaves the value as it was if the field is blank. */
static bool read_number(const Row *row, size_t column, int32_t most, int32_t *value)
{
    Row lenient = *row;
    lenient.error = &(Error){0};
    if (field_integer(&lenient, column, 0, most, value))
        return true;
    ROW_WARN(row, column == TYPE ? "unknown_transfer_type" : "bad_transfer_time",
             "%s \"%.80s\" is not a whole number from 0 to %d; the row is not used", row->columns[column],
             row->fields[column], most);
    return false;
}

static bool read_transfer(void *context, const Row *row)
{
    int32_t type = RECOMMENDED, time = ORDINARY_CHANGE;
    if (!read_number(row, TYPE, LEAVE_VEHICLE, &type))
        return true;
    bool has_time = type == RECOMMENDED || type == MINIMUM_TIME || type == LEAVE_VEHICLE;
    if (has_time && !read_number(row, MIN_TIME, SECONDS_PER_DAY, &time))
        return true;
    if (type >= STAY_ON_BOARD)
        add_handover(context, row, type == STAY_ON_BOARD, time);
    else
        add_rule(context, row, type, time);
    return true;
}

bool load_transfers(Loader *loader)
{
    static const Table table = {"transfers.txt",
                                {"transfer_type", "min_transfer_time", "from_stop_id", "to_stop_id", "from_route_id",
                                 "to_route_id", "from_trip_id", "to_trip_id"},
                                1,
                                true,
                                read_transfer};
    return loader_read(loader, &table, loader);
}

void changes_finish(Region *region)
{
    Catalog *catalog = &region->feed->catalog;
    Operations *operations = &catalog->operations;
    catalog->first_seat = catalog->stop_count = (uint32_t)catalog->locations.count;
    for (StopId stop = 0; stop < catalog->stop_count; stop++)
        ARRAY_PUSH(operations->stations, final_location(catalog, catalog->locations.at[stop].parent));
    for (size_t r = 0; r < operations->rules.count; r++) {
        ListedRule *rule = &operations->rules.at[r];
        rule->from.place = final_location(catalog, rule->from.place);
        rule->to.place = final_location(catalog, rule->to.place);
    }
    blocks_finish(region->feed);
}
