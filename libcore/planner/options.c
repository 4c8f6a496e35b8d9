#include "planner/options.h"

UltraMode mode_of_route_type(int32_t route_type)
{
    static const UltraMode basic[] = {ULTRA_TRAM, ULTRA_METRO, ULTRA_RAIL,  ULTRA_BUS,        ULTRA_FERRY,
                                      ULTRA_TRAM, ULTRA_CABLE, ULTRA_CABLE, [11] = ULTRA_BUS, ULTRA_METRO};
    static const UltraMode by_hundreds[] = {[1] = ULTRA_RAIL, ULTRA_COACH, ULTRA_RAIL,  ULTRA_METRO, ULTRA_METRO,
                                            ULTRA_METRO,      ULTRA_BUS,   ULTRA_BUS,   ULTRA_TRAM,  ULTRA_FERRY,
                                            ULTRA_AIR,        ULTRA_FERRY, ULTRA_CABLE, ULTRA_CABLE, ULTRA_TAXI};
    size_t type = (size_t)route_type;
    if (type < G_N_ELEMENTS(basic) && basic[type])
        return basic[type];
    return type >= 100 && type / 100 < G_N_ELEMENTS(by_hundreds) ? by_hundreds[type / 100] : ULTRA_OTHER_MODE;
}

static bool check_count(UltraIds ids, const char *field, Error *error)
{
    return ids.count <= ULTRA_MAX_AVOIDED ||
           FAIL(error, ULTRA_INVALID, "options.%s: %zu ids are more than %d", field, ids.count, ULTRA_MAX_AVOIDED);
}

static bool check_walking(const UltraOptions *options, Error *error)
{
    if (options->has_slack && options->slack_seconds > ULTRA_MAX_SLACK_SECONDS)
        return FAIL(error, ULTRA_INVALID, "options.slack: it is not from 0 to %d s", ULTRA_MAX_SLACK_SECONDS);
    if (options->has_slack && !options->less_walking)
        return FAIL(error, ULTRA_INVALID, "options.slack: it needs options.less_walking");
    if (options->has_max_walking && options->max_walking_seconds > ULTRA_MAX_WALKING_SECONDS)
        return FAIL(error, ULTRA_INVALID, "options.max_walking: it is not from 0 to %d s", ULTRA_MAX_WALKING_SECONDS);
    double speed = options->speed_kmh;
    /* Written so that NaN fails. */
    return speed == 0 || (speed >= ULTRA_MIN_SPEED_KMH && speed <= ULTRA_MAX_SPEED_KMH) ||
           FAIL(error, ULTRA_INVALID, "options.speed_kmh: %g is not from %d to %d", speed, ULTRA_MIN_SPEED_KMH,
                ULTRA_MAX_SPEED_KMH);
}

bool options_check(const UltraOptions *options, Error *error)
{
    if (options->min_change_seconds > ULTRA_MAX_CHANGE_SECONDS)
        return FAIL(error, ULTRA_INVALID, "options.min_change_time: it is longer than %d s", ULTRA_MAX_CHANGE_SECONDS);
    if (options->max_journeys > ULTRA_MAX_JOURNEYS)
        return FAIL(error, ULTRA_INVALID, "options.max_journeys: %u is not from 0 to %d", options->max_journeys,
                    ULTRA_MAX_JOURNEYS);
    return check_walking(options, error) && check_count(options->avoid_agencies, "avoid_agencies", error) &&
           check_count(options->avoid_lines, "avoid_lines", error);
}

bool options_check_for_many(const UltraOptions *options, Error *error)
{
    const struct {
        bool is_set;
        const char *name;
    } fields[] = {{options->less_walking, "less_walking"},         {options->has_slack, "slack"},
                  {options->has_max_walking, "max_walking"},       {options->max_journeys > 0, "max_journeys"},
                  {options->speed_kmh != 0, "speed_kmh"},          {options->first_profile != NULL, "first_profile"},
                  {options->last_profile != NULL, "last_profile"}, {options->directions, "directions"}};
    for (size_t f = 0; f < G_N_ELEMENTS(fields); f++)
        if (fields[f].is_set)
            return FAIL(error, ULTRA_INVALID, "options.%s: it is for routes, not for a matrix or an isochrone",
                        fields[f].name);
    return true;
}

static bool mark_agency(DayFilter *out, const Catalog *catalog, const char *id, Error *error)
{
    bool is_known = false;
    for (size_t a = 0; a < catalog->agencies.count; a++)
        if (g_str_equal(catalog_text(catalog, catalog->agencies.at[a].id), id))
            out->agency_is_off.at[a] = is_known = true;
    return is_known || FAIL(error, ULTRA_NOT_FOUND, "options.avoid_agencies: there is no agency \"%.200s\"", id);
}

static bool mark_line(DayFilter *out, const Catalog *catalog, const char *id, Error *error)
{
    for (LineId l = 0; l < catalog->lines.count; l++)
        if (g_str_equal(catalog_text(catalog, catalog->lines.at[l].id), id)) {
            out->line_is_off.at[l] = true;
            return true;
        }
    return FAIL(error, ULTRA_NOT_FOUND, "options.avoid_lines: there is no line \"%.200s\"", id);
}

static bool mark_lines(DayFilter *out, const UltraOptions *options, const Catalog *catalog, Error *error)
{
    out->agency_is_off.count = 0;
    ARRAY_RESIZE(out->agency_is_off, catalog->agencies.count);
    for (size_t i = 0; i < options->avoid_agencies.count; i++)
        if (!mark_agency(out, catalog, options->avoid_agencies.at[i], error))
            return false;
    ARRAY_RESIZE(out->line_is_off, catalog->lines.count);
    for (LineId l = 0; l < catalog->lines.count; l++) {
        const Line *line = &catalog->lines.at[l];
        out->line_is_off.at[l] =
            out->agency_is_off.at[line->agency] || (options->avoid_modes >> mode_of_route_type(line->route_type) & 1);
    }
    for (size_t i = 0; i < options->avoid_lines.count; i++)
        if (!mark_line(out, catalog, options->avoid_lines.at[i], error))
            return false;
    return true;
}

/* These two return NULL if nothing is off. */
static const bool *mark_trips(DayFilter *out, const UltraOptions *options, const Catalog *catalog, const Day *day)
{
    bool is_any_off = false;
    ARRAY_RESIZE(out->trip_is_off, day->trips.count);
    for (TripId t = 0; t < day->trips.count; t++) {
        const CatalogTrip *trip = &catalog->trips.at[day->trips.at[t].trip];
        out->trip_is_off.at[t] =
            out->line_is_off.at[trip->line] || (options->wheelchair && trip->wheelchair == WHEELCHAIR_NO);
        is_any_off |= out->trip_is_off.at[t];
    }
    return is_any_off ? out->trip_is_off.at : NULL;
}

static const bool *mark_inaccessible_stops(DayFilter *out, const Catalog *catalog)
{
    bool is_any_off = false;
    ARRAY_RESIZE(out->stop_is_off, catalog->stop_count);
    for (StopId stop = 0; stop < catalog->stop_count; stop++) {
        /* At a seat the rider stays in the vehicle. */
        out->stop_is_off.at[stop] =
            stop < catalog->first_seat && catalog->locations.at[stop].wheelchair == WHEELCHAIR_NO;
        is_any_off |= out->stop_is_off.at[stop];
    }
    return is_any_off ? out->stop_is_off.at : NULL;
}

static bool lengthens_a_change(Seconds change_time, const Catalog *catalog, const Timetable *timetable)
{
    for (StopId stop = 0; change_time > 0 && stop < catalog->first_seat; stop++)
        if (timetable->buffers.at[stop] < change_time)
            return true;
    return change_time > 0 && has_rules(&timetable->rules);
}

bool day_filter_fill(DayFilter *out, const UltraOptions *options, const Catalog *catalog, const Day *day,
                     const Timetable *timetable, Error *error)
{
    Filter *filter = &out->filter;
    *filter = (Filter){.change_time = (Seconds)options->min_change_seconds, .first_seat = catalog->first_seat};
    if (options->avoid_modes || options->avoid_agencies.count || options->avoid_lines.count || options->wheelchair) {
        if (!mark_lines(out, options, catalog, error))
            return false;
        filter->trip_is_off = mark_trips(out, options, catalog, day);
        filter->stop_is_off = options->wheelchair ? mark_inaccessible_stops(out, catalog) : NULL;
    }
    out->is_needed =
        filter->trip_is_off || filter->stop_is_off || lengthens_a_change(filter->change_time, catalog, timetable);
    return true;
}

void day_filter_fini(DayFilter *filter)
{
    ARRAY_FREE(filter->agency_is_off);
    ARRAY_FREE(filter->line_is_off);
    ARRAY_FREE(filter->trip_is_off);
    ARRAY_FREE(filter->stop_is_off);
}
