/* Checks what needs no snapshot to judge; the planner judges the rest. */
#include "common/router/request.h"

#include <math.h>
#include <time.h>

#include "base/date.h"
#include "planner/options.h"

enum { NANOS_PER_SECOND = 1000000000 };

bool request_read_place(const Ultra__V1__Place *message, const char *field, UltraPlace *place, Error *error)
{
    if (!message || message->place_case == ULTRA__V1__PLACE__PLACE__NOT_SET)
        return FAIL(error, ULTRA_INVALID, "%s: a position or a stop_id is required", field);
    if (message->place_case == ULTRA__V1__PLACE__PLACE_STOP_ID) {
        *place = (UltraPlace){.stop_id = message->stop_id};
        return *place->stop_id || FAIL(error, ULTRA_INVALID, "%s.stop_id: it is empty", field);
    }
    *place = (UltraPlace){.position = {message->position->lat, message->position->lon}};
    if (!(fabs(place->position.lat) <= 90))
        return FAIL(error, ULTRA_INVALID, "%s.position.lat: %g is not from -90 to 90", field, place->position.lat);
    if (!(fabs(place->position.lon) <= 180))
        return FAIL(error, ULTRA_INVALID, "%s.position.lon: %g is not from -180 to 180", field, place->position.lon);
    return true;
}

bool request_read_time(const Google__Protobuf__Timestamp *message, const char *field, int64_t *seconds, Error *error)
{
    if (message->seconds < (int64_t)FIRST_DATE * SECONDS_PER_DAY ||
        message->seconds >= (int64_t)(LAST_DATE + 1) * SECONDS_PER_DAY)
        return FAIL(error, ULTRA_INVALID, "%s.seconds: the time is not in the years 1 to 9999", field);
    if (message->nanos < 0 || message->nanos >= NANOS_PER_SECOND)
        return FAIL(error, ULTRA_INVALID, "%s.nanos: %d is not from 0 to 999999999", field, message->nanos);
    *seconds = message->seconds + (message->nanos > 0);
    return true;
}

bool request_read_duration(const Google__Protobuf__Duration *message, const char *field, uint32_t most,
                           uint32_t *seconds, Error *error)
{
    *seconds = 0;
    if (!message)
        return true;
    if (message->seconds < 0 || message->nanos < 0 || message->nanos >= NANOS_PER_SECOND ||
        message->seconds > (int64_t)most - (message->nanos > 0))
        return FAIL(error, ULTRA_INVALID, "%s: it is not from 0 to %u s", field, most);
    *seconds = (uint32_t)message->seconds + (message->nanos > 0);
    return true;
}

static bool read_whole_seconds(const Google__Protobuf__Duration *message, const char *field, uint32_t most,
                               uint32_t *seconds, Error *error)
{
    if (message && message->nanos)
        return FAIL(error, ULTRA_INVALID, "%s: it is not a whole number of seconds from 0 to %u s", field, most);
    return request_read_duration(message, field, most, seconds, error);
}

static const char *text_or_null(const char *text)
{
    return *text ? text : NULL;
}

static bool read_walking(const Ultra__V1__Options *message, UltraOptions *options, Error *error)
{
    options->less_walking = message->less_walking;
    options->has_slack = message->slack != NULL;
    options->has_max_walking = message->max_walking != NULL;
    options->max_journeys = message->max_journeys;
    options->directions = message->directions;
    options->speed_kmh = message->speed_kmh;
    options->first_profile = text_or_null(message->first_profile);
    options->last_profile = text_or_null(message->last_profile);
    return read_whole_seconds(message->slack, "options.slack", ULTRA_MAX_SLACK_SECONDS, &options->slack_seconds,
                              error) &&
           read_whole_seconds(message->max_walking, "options.max_walking", ULTRA_MAX_WALKING_SECONDS,
                              &options->max_walking_seconds, error);
}

bool request_read_options(const Ultra__V1__Options *message, UltraOptions *options, Error *error)
{
    G_STATIC_ASSERT((int)ULTRA__V1__MODE__MODE_OTHER == (int)ULTRA_OTHER_MODE);
    *options = (UltraOptions){0};
    if (!message)
        return true;
    options->max_trips = message->max_trips;
    options->avoid_agencies = (UltraIds){(const char *const *)message->avoid_agencies, message->n_avoid_agencies};
    options->avoid_lines = (UltraIds){(const char *const *)message->avoid_lines, message->n_avoid_lines};
    options->wheelchair = message->wheelchair;
    options->schedule_only = message->schedule_only;
    for (size_t i = 0; i < message->n_avoid_modes; i++) {
        int mode = (int)message->avoid_modes[i];
        if (mode < ULTRA_TRAM || mode > ULTRA_OTHER_MODE)
            return FAIL(error, ULTRA_INVALID, "options.avoid_modes: %d is not a mode", mode);
        options->avoid_modes |= 1U << mode;
    }
    return request_read_duration(message->min_change_time, "options.min_change_time", ULTRA_MAX_CHANGE_SECONDS,
                                 &options->min_change_seconds, error) &&
           read_walking(message, options, error) && options_check(options, error);
}

static bool read_via(const Ultra__V1__RouteRequest *message, UltraVia *via, Error *error)
{
    if (message->n_via > ULTRA_MAX_VIA)
        return FAIL(error, ULTRA_INVALID, "via: there are %zu places, and there may be from 0 to %d", message->n_via,
                    ULTRA_MAX_VIA);
    for (size_t i = 0; i < message->n_via; i++) {
        char place[sizeof "via[18446744073709551615].place"], stay[sizeof place];
        g_snprintf(place, sizeof place, "via[%zu].place", i);
        g_snprintf(stay, sizeof stay, "via[%zu].stay", i);
        via[i] = (UltraVia){0};
        if (!request_read_place(message->via[i]->place, place, &via[i].place, error) ||
            !read_whole_seconds(message->via[i]->stay, stay, ULTRA_MAX_STAY_SECONDS, &via[i].stay_seconds, error))
            return false;
    }
    return true;
}

static bool read_either_time(const Ultra__V1__RouteRequest *message, int64_t *seconds, Error *error)
{
    if (message->time_case == ULTRA__V1__ROUTE_REQUEST__TIME_DEPART_AT)
        return request_read_time(message->depart_at, "depart_at", seconds, error);
    if (message->time_case != ULTRA__V1__ROUTE_REQUEST__TIME_ARRIVE_BY)
        return true;
    bool ok = request_read_time(message->arrive_by, "arrive_by", seconds, error);
    *seconds = message->arrive_by->seconds;
    return ok;
}

bool request_read(const Ultra__V1__RouteRequest *message, UltraRequest *request, UltraVia via[static ULTRA_MAX_VIA],
                  Error *error)
{
    *request = (UltraRequest){.time = time(NULL),
                              .profile = text_or_null(message->profile),
                              .arrive_by = message->time_case == ULTRA__V1__ROUTE_REQUEST__TIME_ARRIVE_BY,
                              .cursor = text_or_null(message->cursor),
                              .language = text_or_null(message->language),
                              .via = via,
                              .via_count = message->n_via};
    return request_read_place(message->origin, "origin", &request->origin, error) &&
           request_read_place(message->destination, "destination", &request->destination, error) &&
           read_via(message, via, error) && read_either_time(message, &request->time, error) &&
           request_read_duration(message->window, "window", ULTRA_MAX_WINDOW_SECONDS, &request->window_seconds,
                                 error) &&
           request_read_options(message->options, &request->options, error);
}

Ultra__V1__Place *request_write_place(PlaceMessage *out, const UltraPlace *place)
{
    Ultra__V1__Place *message = &out->message;
    ultra__v1__place__init(message);
    if (place->stop_id) {
        message->place_case = ULTRA__V1__PLACE__PLACE_STOP_ID;
        message->stop_id = (char *)place->stop_id;
    } else {
        message->place_case = ULTRA__V1__PLACE__PLACE_POSITION;
        message->position = &out->position;
        ultra__v1__position__init(message->position);
        message->position->lat = place->position.lat;
        message->position->lon = place->position.lon;
    }
    return message;
}

static Google__Protobuf__Duration *write_duration(Google__Protobuf__Duration *out, bool is_set, uint32_t seconds)
{
    google__protobuf__duration__init(out);
    out->seconds = seconds;
    return is_set ? out : NULL;
}

Ultra__V1__Options *request_write_options(OptionsMessage *out, const UltraOptions *options)
{
    Ultra__V1__Options *message = &out->message;
    ultra__v1__options__init(message);
    message->max_trips = options->max_trips;
    message->avoid_modes = out->modes;
    for (int mode = ULTRA_TRAM; mode <= ULTRA_OTHER_MODE; mode++)
        if (options->avoid_modes >> mode & 1)
            out->modes[message->n_avoid_modes++] = (Ultra__V1__Mode)mode;
    message->avoid_agencies = (char **)options->avoid_agencies.at;
    message->n_avoid_agencies = options->avoid_agencies.count;
    message->avoid_lines = (char **)options->avoid_lines.at;
    message->n_avoid_lines = options->avoid_lines.count;
    message->wheelchair = options->wheelchair;
    message->schedule_only = options->schedule_only;
    message->min_change_time =
        write_duration(&out->min_change_time, options->min_change_seconds > 0, options->min_change_seconds);
    message->less_walking = options->less_walking;
    message->slack = write_duration(&out->slack, options->has_slack, options->slack_seconds);
    message->max_walking = write_duration(&out->max_walking, options->has_max_walking, options->max_walking_seconds);
    message->max_journeys = options->max_journeys;
    message->directions = options->directions;
    message->speed_kmh = options->speed_kmh;
    if (options->first_profile)
        message->first_profile = (char *)options->first_profile;
    if (options->last_profile)
        message->last_profile = (char *)options->last_profile;
    return message;
}

static Ultra__V1__Via *write_via(ViaMessage *out, const UltraVia *via)
{
    ultra__v1__via__init(&out->message);
    out->message.place = request_write_place(&out->place, &via->place);
    out->message.stay = write_duration(&out->stay, via->stay_seconds > 0, via->stay_seconds);
    return &out->message;
}

void request_write(RouteMessage *out, const UltraRequest *request, const char *region)
{
    ultra__v1__route_request__init(&out->message);
    google__protobuf__timestamp__init(&out->time);
    out->time.seconds = request->time;
    out->message.origin = request_write_place(&out->origin, &request->origin);
    out->message.destination = request_write_place(&out->destination, &request->destination);
    out->message.time_case =
        request->arrive_by ? ULTRA__V1__ROUTE_REQUEST__TIME_ARRIVE_BY : ULTRA__V1__ROUTE_REQUEST__TIME_DEPART_AT;
    *(request->arrive_by ? &out->message.arrive_by : &out->message.depart_at) = &out->time;
    out->message.window = write_duration(&out->window, request->window_seconds > 0, request->window_seconds);
    g_assert(request->via_count <= ULTRA_MAX_VIA);
    for (size_t i = 0; i < request->via_count; i++)
        out->via_list[i] = write_via(&out->via[i], &request->via[i]);
    out->message.via = out->via_list;
    out->message.n_via = request->via_count;
    if (request->cursor)
        out->message.cursor = (char *)request->cursor;
    out->message.options = request_write_options(&out->options, &request->options);
    if (request->language)
        out->message.language = (char *)request->language;
    if (request->profile)
        out->message.profile = (char *)request->profile;
    if (region)
        out->message.region = (char *)region;
}
