/* The names, colours and shapes that turn a search result into a journey. The same for every date.
 *
 *   locations | stops | seats | stations, entrances, nodes, boarding areas |
 *             0       ^first_seat ^stop_count
 *
 * The first `stop_count` are the graph's stops, so a StopId indexes `locations`. Only format 1 has seats. A seat is a
 * hidden stop that nothing links to, where riders pass from one trip to the next without leaving the vehicle. It has
 * the id, name and position of the real stop that it belongs to. */
#pragma once

#include "base/error.h"
#include "base/point.h"
#include "base/schema.h"
#include "base/text.h"
#include "timetable/details.h"
#include "timetable/operations.h"

typedef uint32_t LocationId;
typedef uint32_t LineId;
typedef uint32_t CatalogTripId;

/* GTFS's location_type, and seats. */
typedef enum {
    LOCATION_STOP,
    LOCATION_STATION,
    LOCATION_ENTRANCE,
    LOCATION_NODE,
    LOCATION_BOARDING_AREA,
    LOCATION_SEAT,
} LocationKind;

/* GTFS's wheelchair_boarding and wheelchair_accessible. */
typedef enum { WHEELCHAIR_UNKNOWN, WHEELCHAIR_YES, WHEELCHAIR_NO } Wheelchair;

typedef struct {
    TextId id, name, platform;
    Point point;         /* 0,0 if it has no position */
    uint32_t kind;       /* LocationKind */
    LocationId parent;   /* its station, a boarding area's platform or a seat's real stop; or NO_ID */
    uint32_t wheelchair; /* Wheelchair; its parent's where the feed gives none */
} Location;

typedef struct {
    TextId id, name;
} Agency;

typedef struct {
    TextId id, name, long_name;
    TextId color, text_color; /* RRGGBB, or empty */
    int32_t route_type;       /* GTFS's, basic or extended */
    uint32_t agency;
} Line;

/* A row of trips.txt. It stands for all its runs, on any date and at any frequency. */
typedef struct {
    TextId id, headsign;
    LineId line;
    uint32_t feed;
    uint32_t call_count;  /* without calls at seats */
    uint32_t first_place; /* of its call_count shape places; NO_ID if it has no shape */
    uint32_t wheelchair;  /* Wheelchair */
} CatalogTrip;

/* Where a call lies on its trip's shape. */
typedef struct {
    Point point;
    uint32_t next; /* the first of shape_points that lies ahead; never falls along a trip */
} ShapePlace;

typedef struct {
    Texts texts;
    TextId zone; /* the region's, which the dates of slices are in */
    uint32_t first_seat, stop_count;
    ARRAY(TextId) feeds; /* their names; empty for one unnamed feed */
    ARRAY(Agency) agencies;
    ARRAY(Line) lines;
    ARRAY(CatalogTrip) trips;
    ARRAY(Location) locations;
    ARRAY(LocationId) by_id;        /* all but the seats, in strcmp order of their ids */
    ARRAY(uint32_t) first_platform; /* per location, and one more */
    ARRAY(StopId) platforms;
    ARRAY(Point) shape_points;
    ARRAY(ShapePlace) shape_places;
    Details details;
    Operations operations;
} Catalog;

typedef struct {
    const StopId *at;
    size_t count;
} Platforms;

/* A ride's course: `from`, the points between, and `to`. */
typedef struct {
    Point from, to;
    const Point *between;
    size_t between_count;
} RideShape;

extern const Schema catalog_schema;

/* Fills by_id and the platforms from the locations. */
void catalog_index(Catalog *catalog);

bool catalog_check(const Catalog *catalog, Error *error);

static inline const char *catalog_text(const Catalog *catalog, TextId text)
{
    return catalog->texts.at + text;
}

static inline const char *catalog_stop_code(const Catalog *catalog, LocationId location)
{
    return catalog->details.stop_codes.count ? catalog_text(catalog, catalog->details.stop_codes.at[location]) : "";
}

static inline bool location_has_position(const Location *location)
{
    return location->point.lat || location->point.lon;
}

/* The stop itself, or the one that a seat belongs to. */
static inline StopId catalog_real_stop(const Catalog *catalog, StopId stop)
{
    return stop < catalog->first_seat ? stop : catalog->locations.at[stop].parent;
}

/* NO_ID if there is none with this id. */
LocationId catalog_find(const Catalog *catalog, const char *id);

/* The same for a trip. It reads all their ids. */
CatalogTripId catalog_find_trip(const Catalog *catalog, const char *id);

/* The stops that a location stands for: a stop itself, a boarding area's platform, and all platforms for a station,
 * its entrances and its nodes. There may be none. */
Platforms catalog_platforms(const Catalog *catalog, LocationId location);

/* Takes two calls as day_call counts them, `board` <= `alight`. False if the trip has no shape. */
bool catalog_ride_shape(const Catalog *catalog, CatalogTripId trip, uint32_t board, uint32_t alight, RideShape *shape);
