#include "common/stops/requests.h"

#include <time.h>

#include "common/router/request.h"

static const char *text_or_null(const char *text)
{
    return *text ? text : NULL;
}

bool board_request_read(const Ultra__V1__DeparturesRequest *message, UltraBoardRequest *request, Error *error)
{
    *request = (UltraBoardRequest){.stop_id = message->stop_id,
                                   .time = time(NULL),
                                   .arrivals = message->arrivals,
                                   .schedule_only = message->schedule_only,
                                   .has_window = message->window != NULL,
                                   .limit = message->limit,
                                   .lines = {(const char *const *)message->lines, message->n_lines},
                                   .cursor = text_or_null(message->cursor),
                                   .language = text_or_null(message->language)};
    for (size_t i = 0; i < message->n_modes; i++) {
        int mode = (int)message->modes[i];
        if (mode < ULTRA_TRAM || mode > ULTRA_OTHER_MODE)
            return FAIL(error, ULTRA_INVALID, "modes: %d is not a mode", mode);
        request->modes |= 1U << mode;
    }
    return (!message->time || request_read_time(message->time, "time", &request->time, error)) &&
           request_read_duration(message->window, "window", ULTRA_MAX_BOARD_SECONDS, &request->window_seconds, error);
}

bool trip_request_read(const Ultra__V1__TripRequest *message, UltraTripRequest *request, Error *error)
{
    *request = (UltraTripRequest){.trip_id = message->trip_id,
                                  .service_date = text_or_null(message->service_date),
                                  .time = time(NULL),
                                  .has_time = message->time || !*message->service_date,
                                  .schedule_only = message->schedule_only,
                                  .language = text_or_null(message->language)};
    if (message->call_case == ULTRA__V1__TRIP_REQUEST__CALL_STOP_ID)
        request->stop_id = message->stop_id;
    if (message->call_case == ULTRA__V1__TRIP_REQUEST__CALL_STOP_SEQUENCE) {
        request->has_stop_sequence = true;
        request->stop_sequence = message->stop_sequence;
    }
    return !message->time || request_read_time(message->time, "time", &request->time, error);
}
