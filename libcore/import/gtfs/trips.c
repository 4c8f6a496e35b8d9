/* trips.txt. A trip enters the catalog later, once its stop times have passed their checks. */
#include "import/gtfs/loader.h"

enum { ID, ROUTE, SERVICE, HEADSIGN, BLOCK, SHAPE, WHEELCHAIR, BIKES, SHORT_NAME, DIRECTION };

static bool has_dates(const Service *service)
{
    return service->weekdays || service->has_added_dates;
}

static bool read_trip(void *context, const Row *row)
{
    Loader *loader = context;
    TripRow trip = {.headsign = loader_keep(loader, row->fields[HEADSIGN]),
                    .block = loader_keep(loader, row->fields[BLOCK]),
                    .shape = loader_keep(loader, row->fields[SHAPE]),
                    .line = ids_find(loader->lines, row->fields[ROUTE]),
                    .service = ids_find(loader->services, row->fields[SERVICE]),
                    .short_name = loader_keep(loader, row->fields[SHORT_NAME]),
                    .direction = (UltraDirection)(field_code_or(row, DIRECTION, 1, -1) + ULTRA_DIRECTION_0),
                    .wheelchair = field_code(row, WHEELCHAIR, WHEELCHAIR_NO),
                    .bikes = field_code(row, BIKES, BIKES_NO),
                    .is_dropped = true,
                    .kept_as = NO_ID};
    if (!row_has_values(row, 1) || !loader_key(loader, row, ID, &trip.key))
        return false;
    if (trip.line == NO_ID)
        ROW_WARN(row, "trip_dropped_unknown_route", "route_id \"%s\" is not in routes.txt", row->fields[ROUTE]);
    else if (trip.service == NO_ID)
        ROW_WARN(row, "trip_dropped_unknown_service", "service_id \"%s\" is in neither calendar file",
                 row->fields[SERVICE]);
    else if (!has_dates(&loader->schedule->services.at[trip.service]))
        ROW_WARN(row, "trip_dropped_no_runs", "service_id \"%s\" has no weekday in calendar.txt and no added date",
                 row->fields[SERVICE]);
    else
        trip.is_dropped = false;
    ARRAY_PUSH(loader->trips, trip);
    return true;
}

bool load_trips(Loader *loader)
{
    static const Table table = {"trips.txt",
                                {"trip_id", "route_id", "service_id", "trip_headsign", "block_id", "shape_id",
                                 "wheelchair_accessible", "bikes_allowed", "trip_short_name", "direction_id"},
                                3,
                                false,
                                read_trip};
    if (!loader_read(loader, &table, loader))
        return false;
    LOADER_SORT(loader, table.name, loader->trips);
    for (size_t i = 0; i < loader->trips.count; i++)
        ids_put(loader->trip_ids, loader->trips.at[i].key.id, i);
    return true;
}
