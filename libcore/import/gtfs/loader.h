/* The state that the loaders of the GTFS tables share. Each sorts its rows before it adds them to the feed, so that
 * the order of rows in a file leaves no trace. */
#pragma once

#include "import/gtfs/details.h"
#include "import/gtfs/schedule.h"
#include "import/text/field.h"

/* Until the stops are counted, locations other than stops are numbered from here. */
#define FIRST_OTHER (UINT32_C(1) << 31)

enum { BIKES_UNKNOWN, BIKES_YES, BIKES_NO };

/* The start of every row that other rows refer to. */
typedef struct {
    const char *id;
    uint32_t line;
} Key;

typedef struct {
    Key key;
    const char *headsign, *short_name, *block, *shape;
    LineId line;
    uint32_t service;
    UltraDirection direction;
    Wheelchair wheelchair;
    uint32_t bikes; /* bikes_allowed */
    bool is_dropped, is_flex;
    uint32_t first_frequency, frequency_count;
    uint32_t row_count;    /* in stop_times.txt */
    CatalogTripId kept_as; /* NO_ID until it is in the catalog */
} TripRow;

typedef ARRAY(Passage) Passages;

/* GTFS's stop_access, which is blank, 0 or 1. */
typedef enum { ACCESS_UNKNOWN, ACCESS_BY_ENTRANCE, ACCESS_FROM_STREET } StreetAccess;

/* Lasts for all feeds. */
typedef struct {
    Feed *feed;
    TextWriter texts;
    DetailsWriter details;
    ARRAY(Location) others;
    Passages pathways; /* with seconds NEVER or metres NO_ID where the feed gives none */
    Texts signposts;   /* the pathways', in the order of their rows */
    TextWriter signpost_writer;
    ARRAY(StreetAccess) street_access; /* per stop */
    uint32_t block_count;
    size_t text_bytes;
} Region;

/* Lasts for one feed. The hash tables map its ids to indices. */
typedef struct {
    Region *region;
    Catalog *catalog;
    Schedule *schedule;
    const char *name; /* empty if ids stay as they are */
    uint32_t index;
    Source *source;
    GStringChunk *strings;
    GHashTable *agencies, *lines, *services, *locations, *trip_ids;
    uint32_t first_agency;
    ARRAY(uint32_t) agency_zones; /* counted from first_agency */
    ARRAY(TripRow) trips;
    ARRAY(const char *) stop_headsigns; /* each once; the first is empty */
    Report *report;
    Error *error;
} Loader;

/* In the order in which they run. */
bool load_agencies(Loader *loader);
bool load_routes(Loader *loader);
bool load_stops(Loader *loader);
bool load_translations(Loader *loader);
bool load_calendars(Loader *loader);
bool load_trips(Loader *loader);
bool load_frequencies(Loader *loader);
bool load_stop_times(Loader *loader);
bool load_shapes(Loader *loader);
bool load_pathways(Loader *loader);
bool load_transfers(Loader *loader);
void number_blocks(Loader *loader);

/* After all feeds: counts the stops, and gives the stations of stops and of rules their final numbers. */
void changes_finish(Region *region);

/* After that: gives the other locations their final numbers, and fills the feed's sites. */
void sites_build(Region *region);

Reading loader_reading(Loader *loader, const Table *table, void *context);
bool loader_read(Loader *loader, const Table *table, void *context);

/* A table's name in messages. It lasts as long as the loader, as does a kept string. */
const char *loader_file(Loader *loader, const char *table);
const char *loader_keep(Loader *loader, const char *text);

/* Fails once too much text has been kept. */
bool loader_key(Loader *loader, const Row *row, size_t column, Key *key);

TextId loader_text(Loader *loader, const char *text);

/* Adds an id with the feed's name before it. */
TextId loader_id(Loader *loader, const char *id);

/* Sorts rows that start with a Key by id, and keeps the first row of each id. Returns how many are left. */
size_t loader_sort(Loader *loader, const char *table, void *rows, size_t count, size_t row_size);
#define LOADER_SORT(loader, table, rows)                                                                               \
    ((rows).count = loader_sort(loader, table, (rows).at, (rows).count, sizeof *(rows).at))

/* Finds the location in a row's column, or warns and returns NO_ID. */
LocationId loader_find_location(const Loader *loader, const Row *row, size_t column);

static inline Location *region_location(const Region *region, LocationId location)
{
    return location < FIRST_OTHER ? &region->feed->catalog.locations.at[location]
                                  : &region->others.at[location - FIRST_OTHER];
}

/* A location's number once the stops are counted. NO_ID stays. */
static inline LocationId final_location(const Catalog *catalog, LocationId location)
{
    return location == NO_ID || location < FIRST_OTHER ? location : location - FIRST_OTHER + catalog->stop_count;
}

static inline void ids_put(GHashTable *ids, const char *id, size_t index)
{
    g_hash_table_insert(ids, (char *)id, GSIZE_TO_POINTER(index + 1));
}

/* NO_ID if the id is unknown. */
static inline uint32_t ids_find(GHashTable *ids, const char *id)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(ids, id)) - 1;
}
