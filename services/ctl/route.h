/* Places and times on the command line, which the commands that ask about travel read as `route` does. */
#pragma once

#include "ctl/answerer.h"
#include "snapshot/snapshot.h"

#define PLACE_FORMS "a stop's name, LAT,LON or stop:ID"

/* A time as the user gave it. Unless it is exact, it means nothing without the region's zone. */
typedef struct {
    bool is_exact, has_date, arrive_by;
    int64_t instant;
    Date date;
    Seconds clock;
} Moment;

/* Both exit with a usage error. A name gives a place with an empty stop_id, for resolve_name to fill in. */
UltraPlace parse_place(const char *flag, const char *text);
Moment parse_either_moment(const char *depart, const char *arrive);

bool resolve_moment(Answerer *answerer, const Moment *moment, int64_t *instant, Error *error);
