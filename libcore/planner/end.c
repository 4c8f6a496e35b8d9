#include "planner/end.h"

void end_fini(End *end)
{
    ARRAY_FREE(end->anchors);
    ARRAY_FREE(end->stops);
}

static bool snap_end(End *end, const Streets *streets, UltraLocation location, Heading heading, Error *error)
{
    UltraPosition at = location.position;
    /* Written so that NaN fails. */
    if (!(fabs(at.lat) <= 90 && fabs(at.lon) <= 180))
        return FAIL(error, ULTRA_INVALID, "%g,%g is not a latitude from -90 to 90 and a longitude from -180 to 180",
                    at.lat, at.lon);
    if (!snap_position(streets, point_of_position(at), &end->snap))
        return FAIL(error, ULTRA_NOT_FOUND, "there is no street within %d m of %.5f,%.5f, unless across water",
                    MAX_SNAP_METRES, at.lat, at.lon);
    end->is_snapped = true;
    end->location = location;
    end->gates = snap_gates(streets, &end->snap, heading);
    for (size_t i = 0; i < end->gates.count; i++)
        ARRAY_PUSH(end->anchors, end->gates.anchors[i]);
    return true;
}

/* To set out from a station is to go in to a platform, and to arrive there is to come out. */
static bool is_within_reach(EndScope scope, StopId platform, Heading heading)
{
    const Streets *streets = scope.streets;
    if (scope.wants_wheelchair && scope.catalog->locations.at[platform].wheelchair == WHEELCHAIR_NO)
        return false;
    return !streets->cut_off.count ||
           !(streets->cut_off.at[platform] & (heading == LEAVING ? CANNOT_ENTER : CANNOT_LEAVE));
}

static bool find_end(End *end, EndScope scope, const char *id, Heading heading, Error *error)
{
    const Catalog *catalog = scope.catalog;
    const Streets *streets = scope.streets;
    LocationId location = catalog_find(catalog, id);
    if (location == NO_ID)
        return FAIL(error, ULTRA_NOT_FOUND, "there is no stop \"%.200s\"", id);
    Platforms platforms = catalog_platforms(catalog, location);
    LocationKind kind = catalog->locations.at[location].kind;
    bool is_station = kind != LOCATION_STOP && kind != LOCATION_BOARDING_AREA;
    for (size_t i = 0; i < platforms.count; i++) {
        StopId stop = platforms.at[i];
        if (is_station && !is_within_reach(scope, stop, heading))
            continue;
        ARRAY_PUSH(end->anchors, (Anchor){heading == LEAVING ? graph_exit(&streets->graph, stop) : stop, 0});
        ARRAY_PUSH(end->stops, stop);
    }
    /* A station without platforms is still a place to go to. */
    return platforms.count > 0 || snap_end(end, streets, location_of(catalog, location), heading, error);
}

bool end_find(End *end, EndScope scope, const UltraPlace *place, Heading heading, Error *error)
{
    end->is_snapped = false;
    end->anchors.count = end->stops.count = 0;
    if (place->stop_id)
        return find_end(end, scope, place->stop_id, heading, error);
    return snap_end(end, scope.streets, (UltraLocation){"", "", "", place->position}, heading, error);
}

bool end_resolve(End *end, EndScope scope, const UltraPlace *place, Heading heading, Error *error)
{
    return end_find(end, scope, place, heading, error) ||
           FAIL_IN(error, "%s.%s", heading == LEAVING ? "origin" : "destination",
                   place->stop_id ? "stop_id" : "position");
}
