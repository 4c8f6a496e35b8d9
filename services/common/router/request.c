/* Checks what needs no snapshot to judge; the planner judges the rest. */
#include "common/router/request.h"

#include <math.h>
#include <time.h>

#include "base/date.h"

enum { NANOS_PER_SECOND = 1000000000 };

static bool read_place(const Ultra__V1__Place *message, const char *field, UltraPlace *place, Error *error)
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

static bool read_time(const Google__Protobuf__Timestamp *message, const char *field, int64_t *seconds, Error *error)
{
    if (message->seconds < (int64_t)FIRST_DATE * SECONDS_PER_DAY ||
        message->seconds >= (int64_t)(LAST_DATE + 1) * SECONDS_PER_DAY)
        return FAIL(error, ULTRA_INVALID, "%s.seconds: the time is not in the years 1 to 9999", field);
    if (message->nanos < 0 || message->nanos >= NANOS_PER_SECOND)
        return FAIL(error, ULTRA_INVALID, "%s.nanos: %d is not from 0 to 999999999", field, message->nanos);
    *seconds = message->seconds + (message->nanos > 0);
    return true;
}

bool request_read(const Ultra__V1__RouteRequest *message, UltraRequest *request, Error *error)
{
    *request = (UltraRequest){.depart_at = time(NULL), .profile = *message->profile ? message->profile : NULL};
    return read_place(message->origin, "origin", &request->origin, error) &&
           read_place(message->destination, "destination", &request->destination, error) &&
           (message->time_case != ULTRA__V1__ROUTE_REQUEST__TIME_DEPART_AT ||
            read_time(message->depart_at, "depart_at", &request->depart_at, error));
}

static Ultra__V1__Place *write_place(RouteMessage *out, size_t end, const UltraPlace *place)
{
    Ultra__V1__Place *message = &out->places[end];
    ultra__v1__place__init(message);
    if (place->stop_id) {
        message->place_case = ULTRA__V1__PLACE__PLACE_STOP_ID;
        message->stop_id = (char *)place->stop_id;
    } else {
        message->place_case = ULTRA__V1__PLACE__PLACE_POSITION;
        message->position = &out->positions[end];
        ultra__v1__position__init(message->position);
        message->position->lat = place->position.lat;
        message->position->lon = place->position.lon;
    }
    return message;
}

void request_write(RouteMessage *out, const UltraRequest *request, const char *region)
{
    ultra__v1__route_request__init(&out->message);
    google__protobuf__timestamp__init(&out->time);
    out->time.seconds = request->depart_at;
    out->message.origin = write_place(out, 0, &request->origin);
    out->message.destination = write_place(out, 1, &request->destination);
    out->message.time_case = ULTRA__V1__ROUTE_REQUEST__TIME_DEPART_AT;
    out->message.depart_at = &out->time;
    if (request->profile)
        out->message.profile = (char *)request->profile;
    if (region)
        out->message.region = (char *)region;
}
