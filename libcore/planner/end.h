/* One end of a journey: a request's place, resolved to vertices of the graph. */
#pragma once

#include "street/snap.h"
#include "timetable/catalog.h"

typedef struct {
    bool is_snapped; /* if not, the anchors are stops, or their exits */
    Snap snap;       /* this and the next two only if it is snapped */
    Gates gates;
    UltraLocation location;
    ARRAY(Anchor) anchors; /* kept from one request to the next, for its memory */
    ARRAY(StopId) stops;   /* per anchor, unless it is snapped */
} End;

void end_fini(End *end);

typedef struct {
    const Catalog *catalog;
    const Streets *streets;
    bool wants_wheelchair; /* the request's option */
} EndScope;

/* A station of which no platform can be reached gives an end with no anchors. */
bool end_find(End *end, EndScope scope, const UltraPlace *place, Heading heading, Error *error);

/* The same, but the error names the request's field: the origin is the end that one is LEAVING. */
bool end_resolve(End *end, EndScope scope, const UltraPlace *place, Heading heading, Error *error);

static inline Place end_place(const End *end)
{
    return (Place){end->anchors.at, end->anchors.count};
}

static inline UltraLocation location_of(const Catalog *catalog, LocationId id)
{
    const Location *location = &catalog->locations.at[id];
    return (UltraLocation){catalog_text(catalog, location->id), catalog_text(catalog, location->name),
                           catalog_text(catalog, location->platform), position_of_point(location->point)};
}
