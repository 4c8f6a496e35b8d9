/* stops.txt: stops, stations and their parts. */
#include "import/gtfs/loader.h"

enum { ID, LAT, LON, NAME, PLATFORM, TYPE, PARENT, WHEELCHAIR, ACCESS, CODE };

typedef struct {
    Key key;
    const char *name, *platform, *code, *parent;
    Point point;
    int32_t kind;
    Wheelchair wheelchair;
    StreetAccess access;
    LocationId location;
} StopRow;

typedef struct {
    Loader *loader;
    const char *file;
    ARRAY(StopRow) rows;
} Stops;

static bool read_stop(void *context, const Row *row)
{
    Stops *stops = context;
    Loader *loader = stops->loader;
    StopRow stop = {.name = loader_keep(loader, row->fields[NAME]),
                    .platform = loader_keep(loader, row->fields[PLATFORM]),
                    .code = loader_keep(loader, row->fields[CODE]),
                    .parent = loader_keep(loader, row->fields[PARENT]),
                    .wheelchair = field_code(row, WHEELCHAIR, WHEELCHAIR_NO)};
    if (!row_has_values(row, 1) || !loader_key(loader, row, ID, &stop.key) || !field_point(row, LAT, &stop.point) ||
        !field_integer(row, TYPE, 0, INT32_MAX, &stop.kind))
        return false;
    stop.access = (StreetAccess)(field_code_or(row, ACCESS, 1, -1) + 1);
    if (stop.kind > LOCATION_BOARDING_AREA)
        ROW_WARN(row, "unknown_location_type", "location_type %d is not known; the row is not used", stop.kind);
    else
        ARRAY_PUSH(stops->rows, stop);
    return true;
}

static void add_location(Loader *loader, StopRow *row)
{
    Location location = {
        .id = loader_id(loader, row->key.id), .point = row->point, .kind = (uint32_t)row->kind, .parent = NO_ID};
    location.name = loader_text(loader, row->name);
    location.platform = loader_text(loader, row->platform);
    location.wheelchair = row->wheelchair;
    if (*row->code)
        ARRAY_PUSH(loader->region->details.stop_codes, (StopCode){location.id, loader_text(loader, row->code)});
    if (row->kind == LOCATION_STOP) {
        row->location = (LocationId)loader->catalog->locations.count;
        ARRAY_PUSH(loader->catalog->locations, location);
        ARRAY_PUSH(loader->region->street_access, row->access);
    } else {
        row->location = FIRST_OTHER + (LocationId)loader->region->others.count;
        ARRAY_PUSH(loader->region->others, location);
    }
    ids_put(loader->locations, row->key.id, row->location);
}

/* Only the kinds that GTFS allows are joined, so parents never form a ring. */
static void join_parent(const Stops *stops, const StopRow *row)
{
    const Loader *loader = stops->loader;
    LocationId found = ids_find(loader->locations, row->parent);
    const Location *parent = found == NO_ID ? NULL : region_location(loader->region, found);
    LocationKind wanted = row->kind == LOCATION_BOARDING_AREA ? LOCATION_STOP : LOCATION_STATION;
    if (!parent || parent->kind != wanted || row->kind == LOCATION_STATION) {
        report_warn(loader->report, "bad_parent_station", stops->file, row->key.line,
                    "parent_station \"%s\" is %s; it is not used", row->parent,
                    parent ? "of the wrong location_type" : "not in the file");
        return;
    }
    Location *location = region_location(loader->region, row->location);
    location->parent = found;
    if (!location_has_position(location))
        location->point = parent->point;
    if (!location->name)
        location->name = parent->name;
    if (location->wheelchair == WHEELCHAIR_UNKNOWN)
        location->wheelchair = parent->wheelchair;
}

static void add_locations(Stops *stops)
{
    Loader *loader = stops->loader;
    LOADER_SORT(loader, "stops.txt", stops->rows);
    for (size_t i = 0; i < stops->rows.count; i++)
        add_location(loader, &stops->rows.at[i]);
    /* Boarding areas come last, to inherit what their platforms have inherited. */
    for (int areas = 0; areas <= 1; areas++)
        for (size_t i = 0; i < stops->rows.count; i++)
            if (*stops->rows.at[i].parent && (stops->rows.at[i].kind == LOCATION_BOARDING_AREA) == areas)
                join_parent(stops, &stops->rows.at[i]);
    for (size_t i = 0; i < stops->rows.count; i++) {
        const StopRow *row = &stops->rows.at[i];
        if (row->kind == LOCATION_STOP && !location_has_position(region_location(loader->region, row->location)))
            report_warn(loader->report, "stop_without_position", stops->file, row->key.line,
                        "stop \"%s\" keeps its trips, but nobody can walk to it", row->key.id);
    }
}

bool load_stops(Loader *loader)
{
    static const Table table = {"stops.txt",
                                {"stop_id", "stop_lat", "stop_lon", "stop_name", "platform_code", "location_type",
                                 "parent_station", "wheelchair_boarding", "stop_access", "stop_code"},
                                3,
                                false,
                                read_stop};
    Stops stops = {.loader = loader, .file = loader_file(loader, table.name)};
    bool loaded = loader_read(loader, &table, &stops);
    if (loaded)
        add_locations(&stops);
    ARRAY_FREE(stops.rows);
    return loaded;
}
