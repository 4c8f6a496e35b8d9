/* One day's trips in no particular order: what an importer hands to timetable_build. */
#pragma once

#include "base/schema.h"

enum { CAN_BOARD = 1, CAN_ALIGHT = 2 };
enum { MAX_CALLS_PER_TRIP = 65535 };

typedef struct {
    StopId stop;
    Seconds arrival, departure; /* within MAX_SECONDS of zero, and never falling along a trip */
    uint32_t allows;            /* CAN_BOARD | CAN_ALIGHT */
} Call;

typedef struct {
    ARRAY(uint32_t) first_call; /* per trip, and one more; a trip has 2 to MAX_CALLS_PER_TRIP calls */
    ARRAY(Call) calls;
    ARRAY(Seconds) buffers; /* per stop: one can board when arrival at the stop + buffer <= departure */
    /* 1 for feeds, whose buffers are change times and so apply between rides only. 0 for the paper's model. */
    uint32_t first_boarding_is_free;
} TripList;

extern const Schema trip_list_schema;
