#include "timetable/catalog.h"

#include <string.h>

#include "base/geo.h"

const Schema catalog_schema =
    SCHEMA(ARRAY_FIELD(Catalog, texts), VALUE_FIELD(Catalog, zone), VALUE_FIELD(Catalog, first_seat),
           VALUE_FIELD(Catalog, stop_count), ARRAY_FIELD(Catalog, feeds), ARRAY_FIELD(Catalog, agencies),
           ARRAY_FIELD(Catalog, lines), ARRAY_FIELD(Catalog, trips), ARRAY_FIELD(Catalog, locations),
           ARRAY_FIELD(Catalog, by_id), ARRAY_FIELD(Catalog, first_platform), ARRAY_FIELD(Catalog, platforms),
           ARRAY_FIELD(Catalog, shape_points), ARRAY_FIELD(Catalog, shape_places),
           OPTIONAL_FIELD(Catalog, details, details_schema), OPTIONAL_FIELD(Catalog, operations, operations_schema));

_Static_assert(sizeof(Location) == 32 && sizeof(Line) == 28 && sizeof(CatalogTrip) == 28 && sizeof(ShapePlace) == 12,
               "stored items have no padding");

static const char *id_of(const Catalog *catalog, LocationId location)
{
    return catalog_text(catalog, catalog->locations.at[location].id);
}

static int compare_ids(const void *one, const void *other, void *catalog)
{
    return strcmp(id_of(catalog, *(const LocationId *)one), id_of(catalog, *(const LocationId *)other));
}

/* A stop is listed under itself and under its station. */
static void index_platforms(Catalog *catalog)
{
    size_t count = catalog->locations.count;
    ARRAY_RESIZE(catalog->first_platform, count + 1);
    uint32_t *first = catalog->first_platform.at;
    for (StopId stop = 0; stop < catalog->first_seat; stop++) {
        first[stop]++;
        if (catalog->locations.at[stop].parent != NO_ID)
            first[catalog->locations.at[stop].parent]++;
    }
    for (size_t location = 0; location < count; location++)
        first[location + 1] += first[location];
    ARRAY_RESIZE(catalog->platforms, first[count]);
    for (StopId stop = catalog->first_seat; stop-- > 0;) {
        catalog->platforms.at[--first[stop]] = stop;
        if (catalog->locations.at[stop].parent != NO_ID)
            catalog->platforms.at[--first[catalog->locations.at[stop].parent]] = stop;
    }
}

void catalog_index(Catalog *catalog)
{
    for (LocationId location = 0; location < catalog->locations.count; location++)
        if (catalog->locations.at[location].kind != LOCATION_SEAT)
            ARRAY_PUSH(catalog->by_id, location);
    g_qsort_with_data(catalog->by_id.at, (int)catalog->by_id.count, sizeof(LocationId), compare_ids, catalog);
    index_platforms(catalog);
}

LocationId catalog_find(const Catalog *catalog, const char *id)
{
    size_t low = 0, high = catalog->by_id.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        int order = strcmp(id, id_of(catalog, catalog->by_id.at[middle]));
        if (order == 0)
            return catalog->by_id.at[middle];
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NO_ID;
}

CatalogTripId catalog_find_trip(const Catalog *catalog, const char *id)
{
    for (CatalogTripId trip = 0; trip < catalog->trips.count; trip++)
        if (g_str_equal(catalog_text(catalog, catalog->trips.at[trip].id), id))
            return trip;
    return NO_ID;
}

Platforms catalog_platforms(const Catalog *catalog, LocationId location)
{
    const Location *place = &catalog->locations.at[location];
    if (place->kind != LOCATION_STOP && place->parent != NO_ID)
        location = place->parent;
    const uint32_t *first = &catalog->first_platform.at[location];
    return first[0] == first[1] ? (Platforms){0} : (Platforms){catalog->platforms.at + first[0], first[1] - first[0]};
}

bool catalog_ride_shape(const Catalog *catalog, CatalogTripId trip, uint32_t board, uint32_t alight, RideShape *shape)
{
    uint32_t first = catalog->trips.at[trip].first_place;
    if (first == NO_ID)
        return false;
    const ShapePlace *from = &catalog->shape_places.at[first + board], *to = &catalog->shape_places.at[first + alight];
    *shape = (RideShape){.from = from->point, .to = to->point};
    if (to->next > from->next) {
        shape->between = catalog->shape_points.at + from->next;
        shape->between_count = to->next - from->next;
    }
    return true;
}

static bool has_text(const Catalog *catalog, TextId text)
{
    return text_id_is_valid(&catalog->texts, text);
}

static bool is_on_earth(Point point)
{
    return point_is_on_earth(point.lat, point.lon);
}

static bool lines_are_valid(const Catalog *catalog)
{
    bool valid = has_text(catalog, catalog->zone);
    for (size_t i = 0; i < catalog->feeds.count; i++)
        valid &= has_text(catalog, catalog->feeds.at[i]);
    for (size_t i = 0; i < catalog->agencies.count; i++)
        valid &= has_text(catalog, catalog->agencies.at[i].id) && has_text(catalog, catalog->agencies.at[i].name);
    for (size_t i = 0; i < catalog->lines.count; i++) {
        const Line *line = &catalog->lines.at[i];
        valid &= has_text(catalog, line->id) && has_text(catalog, line->name) && has_text(catalog, line->long_name) &&
                 has_text(catalog, line->color) && has_text(catalog, line->text_color) &&
                 line->agency < catalog->agencies.count;
    }
    return valid;
}

static bool trips_are_valid(const Catalog *catalog)
{
    bool valid = true;
    for (size_t i = 0; i < catalog->trips.count; i++) {
        const CatalogTrip *trip = &catalog->trips.at[i];
        valid &=
            has_text(catalog, trip->id) && has_text(catalog, trip->headsign) && trip->line < catalog->lines.count &&
            trip->feed < catalog->feeds.count && trip->call_count >= 2 &&
            (trip->first_place == NO_ID || (size_t)trip->first_place + trip->call_count <= catalog->shape_places.count);
    }
    for (size_t i = 0; i < catalog->shape_places.count; i++)
        valid &= catalog->shape_places.at[i].next <= catalog->shape_points.count &&
                 is_on_earth(catalog->shape_places.at[i].point);
    for (size_t i = 0; i < catalog->shape_points.count; i++)
        valid &= is_on_earth(catalog->shape_points.at[i]);
    return valid;
}

static bool locations_are_valid(const Catalog *catalog)
{
    size_t count = catalog->locations.count;
    bool valid =
        catalog->first_seat <= catalog->stop_count && catalog->stop_count <= count &&
        offsets_are_valid(catalog->first_platform.at, catalog->first_platform.count, count, catalog->platforms.count);
    for (size_t i = 0; i < count; i++) {
        const Location *location = &catalog->locations.at[i];
        bool is_seat = i >= catalog->first_seat && i < catalog->stop_count;
        valid &=
            has_text(catalog, location->id) && has_text(catalog, location->name) &&
            has_text(catalog, location->platform) && is_on_earth(location->point) && location->kind <= LOCATION_SEAT &&
            (is_seat ? location->parent < catalog->first_seat : location->parent < count || location->parent == NO_ID);
    }
    for (size_t i = 0; i < catalog->by_id.count; i++)
        valid &= catalog->by_id.at[i] < count;
    for (size_t i = 0; i < catalog->platforms.count; i++)
        valid &= catalog->platforms.at[i] < catalog->first_seat;
    return valid;
}

static bool is_arrangement(uint16_t value)
{
    return value == ULTRA_ARRANGE_NOTHING || value == ULTRA_ARRANGE_BY_PHONE || value == ULTRA_ARRANGE_WITH_DRIVER;
}

static bool details_are_valid(const Catalog *catalog)
{
    const Details *details = &catalog->details;
    if ((details->trips.count && details->trips.count != catalog->trips.count) ||
        (details->feed_dates.count && details->feed_dates.count != catalog->feeds.count) ||
        (details->stop_codes.count && details->stop_codes.count != catalog->locations.count))
        return false;
    bool valid = true;
    for (size_t i = 0; i < details->trips.count; i++) {
        const TripDetails *trip = &details->trips.at[i];
        size_t calls = catalog->trips.at[i].call_count;
        valid &= has_text(catalog, trip->short_name) && trip->first_sequence + calls <= details->sequences.count &&
                 (trip->first_note == NO_ID || trip->first_note + calls <= details->notes.count) &&
                 trip->direction <= ULTRA_DIRECTION_1 && trip->bikes <= ULTRA_BIKES_NO;
    }
    for (size_t i = 0; i < details->notes.count; i++) {
        const CallNote *note = &details->notes.at[i];
        valid &= has_text(catalog, note->headsign) && is_arrangement(note->pickup) && is_arrangement(note->drop_off);
    }
    for (size_t i = 0; i < details->feed_dates.count; i++) {
        DateRange dates = details->feed_dates.at[i];
        valid &= FIRST_DATE <= dates.first && dates.first <= dates.last && dates.last <= LAST_DATE;
    }
    for (size_t i = 0; i < details->stop_codes.count; i++)
        valid &= has_text(catalog, details->stop_codes.at[i]);
    for (size_t i = 0; i < details->translations.count; i++) {
        const Translation *translation = &details->translations.at[i];
        valid &= translation->location < catalog->locations.count && has_text(catalog, translation->language) &&
                 has_text(catalog, translation->name) && (i == 0 || translation[-1].location <= translation->location);
    }
    return valid;
}

static bool is_rule_end(const Catalog *catalog, RuleEnd end)
{
    size_t names = end.scope == ONE_TRIP ? catalog->trips.count : end.scope == ONE_LINE ? catalog->lines.count : 1;
    return end.place < catalog->locations.count && end.scope <= ONE_TRIP && end.name < names;
}

static bool operations_are_valid(const Catalog *catalog)
{
    const Operations *operations = &catalog->operations;
    size_t trips = catalog->trips.count;
    if (operations->agency_zones.count == 0)
        return schema_equal(&operations_schema, operations, &(Operations){0});
    bool valid = operations->duties.count == trips && catalog->details.trips.count == trips &&
                 operations->stations.count == catalog->stop_count &&
                 operations->agency_zones.count == catalog->agencies.count;
    for (size_t i = 0; i < operations->agency_zones.count; i++)
        valid &= has_text(catalog, operations->agency_zones.at[i]);
    for (size_t i = 0; i < operations->block_trips.count; i++)
        valid &= operations->block_trips.at[i] < trips;
    for (size_t i = 0; i < operations->handovers.count; i++)
        valid &= operations->handovers.at[i].from < trips && operations->handovers.at[i].to < trips;
    for (size_t i = 0; i < operations->stations.count; i++)
        valid &= operations->stations.at[i] == NO_ID || operations->stations.at[i] < catalog->locations.count;
    for (size_t i = 0; i < operations->rules.count; i++) {
        ListedRule rule = operations->rules.at[i];
        valid &= is_rule_end(catalog, rule.from) && is_rule_end(catalog, rule.to) &&
                 (rule.seconds == FORBIDDEN_CHANGE || (rule.seconds >= ORDINARY_CHANGE && rule.seconds <= MAX_SECONDS));
    }
    return valid;
}

bool catalog_check(const Catalog *catalog, Error *error)
{
    const char *part = !texts_are_valid(&catalog->texts) ? "texts"
                       : !lines_are_valid(catalog)       ? "lines"
                       : !trips_are_valid(catalog)       ? "trips"
                       : !locations_are_valid(catalog)   ? "locations"
                       : !details_are_valid(catalog)     ? "details"
                       : !operations_are_valid(catalog)  ? "operations"
                                                         : NULL;
    return !part || FAIL(error, ULTRA_CORRUPT, "the catalog's %s are damaged", part);
}
