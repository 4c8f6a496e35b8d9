#include "timetable/trips.h"

const Schema trip_list_schema =
    SCHEMA(ARRAY_FIELD(TripList, first_call), ARRAY_FIELD(TripList, calls), ARRAY_FIELD(TripList, buffers),
           VALUE_FIELD(TripList, first_boarding_is_free), ARRAY_FIELD(TripList, continuations),
           ARRAY_FIELD(TripList, names), ARRAY_FIELD(TripList, rules), ARRAY_FIELD(TripList, stations));
