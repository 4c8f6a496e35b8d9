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
    for (size_t i = 0; i < message->n_avoid_modes; i++) {
        int mode = (int)message->avoid_modes[i];
        if (mode < ULTRA_TRAM || mode > ULTRA_OTHER_MODE)
            return FAIL(error, ULTRA_INVALID, "options.avoid_modes: %d is not a mode", mode);
        options->avoid_modes |= 1U << mode;
    }
    return request_read_duration(message->min_change_time, "options.min_change_time", ULTRA_MAX_CHANGE_SECONDS,
                                 &options->min_change_seconds, error) &&
           options_check(options, error);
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

bool request_read(const Ultra__V1__RouteRequest *message, UltraRequest *request, Error *error)
{
    *request = (UltraRequest){.time = time(NULL),
                              .profile = *message->profile ? message->profile : NULL,
                              .arrive_by = message->time_case == ULTRA__V1__ROUTE_REQUEST__TIME_ARRIVE_BY,
                              .cursor = *message->cursor ? message->cursor : NULL};
    return request_read_place(message->origin, "origin", &request->origin, error) &&
           request_read_place(message->destination, "destination", &request->destination, error) &&
           read_either_time(message, &request->time, error) &&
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
    google__protobuf__duration__init(&out->min_change_time);
    out->min_change_time.seconds = options->min_change_seconds;
    message->min_change_time = options->min_change_seconds ? &out->min_change_time : NULL;
    return message;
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
    google__protobuf__duration__init(&out->window);
    out->window.seconds = request->window_seconds;
    out->message.window = request->window_seconds ? &out->window : NULL;
    if (request->cursor)
        out->message.cursor = (char *)request->cursor;
    out->message.options = request_write_options(&out->options, &request->options);
    if (request->profile)
        out->message.profile = (char *)request->profile;
    if (region)
        out->message.region = (char *)region;
}
