#include "common/analysis/queries.h"

#include <time.h>

#include "common/router/request.h"

enum { MINUTE = 60, PERCENT = 100 };

bool stop_query_read(const Ultra__V1__SearchStopsRequest *message, StopQuery *query, Error *error)
{
    *query = (StopQuery){message->name, .has_near = message->near != NULL, .within_metres = message->within_metres,
                         .limit = message->limit ? message->limit : USUAL_FOUND_STOPS};
    if (!*message->name && !message->near)
        return FAIL(error, ULTRA_INVALID, "name: a name, or a position in near, is required");
    if (strlen(message->name) > MOST_NAME_BYTES || !g_utf8_validate(message->name, -1, NULL))
        return FAIL(error, ULTRA_INVALID, "name: it is not UTF-8 of up to %d bytes", MOST_NAME_BYTES);
    if (message->limit > MOST_FOUND_STOPS)
        return FAIL(error, ULTRA_INVALID, "limit: %u is more than %d", message->limit, MOST_FOUND_STOPS);
    if (!message->near)
        return !message->within_metres || FAIL(error, ULTRA_INVALID, "within_metres: it needs a position in near");
    UltraPosition near = {message->near->lat, message->near->lon};
    if (!(fabs(near.lat) <= 90 && fabs(near.lon) <= 180))
        return FAIL(error, ULTRA_INVALID, "near: %g,%g is not on earth", near.lat, near.lon);
    query->near = point_of_position(near);
    return true;
}

/* To ignore one would give an answer to another query. */
static bool refuse_route_options(const UltraOptions *options, Error *error)
{
    const char *field = options->less_walking      ? "less_walking"
                        : options->has_slack       ? "slack"
                        : options->has_max_walking ? "max_walking"
                        : options->max_journeys    ? "max_journeys"
                        : options->speed_kmh != 0  ? "speed_kmh"
                        : options->first_profile   ? "first_profile"
                        : options->last_profile    ? "last_profile"
                        : options->directions      ? "directions"
                                                   : NULL;
    return !field || FAIL(error, ULTRA_INVALID, "options.%s: it is for routes, not for isochrones or matrices", field);
}

/* `moment` may be NULL. */
static bool read_travel(TravelSettings *travel, const Google__Protobuf__Timestamp *moment, const char *profile,
                        const Ultra__V1__Options *options, Error *error)
{
    travel->time = time(NULL);
    travel->profile = *profile ? profile : NULL;
    if (moment && !request_read_time(moment, travel->arrive_by ? "arrive_by" : "depart_at", &travel->time, error))
        return false;
    if (moment && travel->arrive_by)
        travel->time = moment->seconds; /* a deadline is rounded down */
    return request_read_options(options, &travel->options, error) && refuse_route_options(&travel->options, error);
}

static bool check_count(const char *field, size_t count, size_t most, Error *error)
{
    return (count >= 1 && count <= most) ||
           FAIL(error, ULTRA_INVALID, "%s: there are %zu, and there must be from 1 to %zu", field, count, most);
}

static bool check_rising(const char *field, const uint32_t *values, size_t count, uint32_t most, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i] < 1 || values[i] > most)
            return FAIL(error, ULTRA_INVALID, "%s: %u is not from 1 to %u", field, values[i], most);
        if (i > 0 && values[i] <= values[i - 1])
            return FAIL(error, ULTRA_INVALID, "%s: they must rise, but %u follows %u", field, values[i], values[i - 1]);
    }
    return true;
}

bool isochrone_query_read(const Ultra__V1__IsochroneRequest *message, IsochroneQuery *query, Error *error)
{
    uint32_t grid = message->grid_metres ? message->grid_metres : USUAL_GRID_METRES;
    *query = (IsochroneQuery){.travel.arrive_by = message->time_case == ULTRA__V1__ISOCHRONE_REQUEST__TIME_ARRIVE_BY,
                              .areas = {message->cutoff_seconds, message->n_cutoff_seconds, grid},
                              .omits_stops = message->omit_stops,
                              .omits_areas = message->omit_areas};
    if (grid < LEAST_GRID_METRES || grid > MOST_GRID_METRES)
        return FAIL(error, ULTRA_INVALID, "grid_metres: %u is not from %d to %d", grid, LEAST_GRID_METRES,
                    MOST_GRID_METRES);
    return request_read_place(message->place, "place", &query->place, error) &&
           check_count("cutoff_seconds", message->n_cutoff_seconds, MOST_CUTOFFS, error) &&
           check_rising("cutoff_seconds", message->cutoff_seconds, message->n_cutoff_seconds, MOST_CUTOFF_SECONDS,
                        error) &&
           read_travel(&query->travel, query->travel.arrive_by ? message->arrive_by : message->depart_at,
                       message->profile, message->options, error);
}

static bool read_places(Ultra__V1__Place *const *messages, size_t count, const char *field, PlaceList *places,
                        Error *error)
{
    if (!check_count(field, count, MOST_MATRIX_PLACES, error))
        return false;
    ARRAY_RESIZE(*places, count);
    for (size_t i = 0; i < count; i++) {
        char item[sizeof "destinations[18446744073709551615]"];
        g_snprintf(item, sizeof item, "%s[%zu]", field, i);
        if (!request_read_place(messages[i], item, &places->at[i], error))
            return false;
    }
    return true;
}

static bool read_window(const Ultra__V1__MatrixRequest *message, MatrixQuery *query, Error *error)
{
    uint32_t seconds;
    size_t count = message->n_percentiles;
    if (!request_read_duration(message->window, "window", MOST_MATRIX_MINUTES * MINUTE, &seconds, error))
        return false;
    if (!seconds)
        return !count || FAIL(error, ULTRA_INVALID, "percentiles: they need a window");
    if (seconds % MINUTE)
        return FAIL(error, ULTRA_INVALID, "window: %u s is not a whole number of minutes", seconds);
    query->minutes = seconds / MINUTE;
    if (query->rows.count * query->minutes > MOST_MATRIX_SEARCHES)
        return FAIL(error, ULTRA_INVALID, "window: %zu rows times %u minutes is more than %d", query->rows.count,
                    query->minutes, MOST_MATRIX_SEARCHES);
    query->percentile_count = MAX(count, 1);
    if (!check_count("percentiles", query->percentile_count, MOST_PERCENTILES, error))
        return false;
    query->percentiles[0] = USUAL_PERCENTILE;
    for (size_t i = 0; i < count; i++)
        query->percentiles[i] = message->percentiles[i];
    return check_rising("percentiles", message->percentiles, count, PERCENT, error);
}

bool matrix_query_read(const Ultra__V1__MatrixRequest *message, MatrixQuery *query, Error *error)
{
    bool arrive_by = message->time_case == ULTRA__V1__MATRIX_REQUEST__TIME_ARRIVE_BY;
    uint32_t cutoff = message->cutoff_seconds;
    *query = (MatrixQuery){.travel.arrive_by = arrive_by, .longest = cutoff ? (Seconds)cutoff : MOST_REACH_SECONDS};
    return read_places(message->origins, message->n_origins, "origins", arrive_by ? &query->columns : &query->rows,
                       error) &&
           read_places(message->destinations, message->n_destinations, "destinations",
                       arrive_by ? &query->rows : &query->columns, error) &&
           check_rising("cutoff_seconds", &cutoff, cutoff != 0, MOST_CUTOFF_SECONDS, error) &&
           read_window(message, query, error) &&
           read_travel(&query->travel, arrive_by ? message->arrive_by : message->depart_at, message->profile,
                       message->options, error);
}

void matrix_query_fini(MatrixQuery *query)
{
    ARRAY_FREE(query->rows);
    ARRAY_FREE(query->columns);
}
