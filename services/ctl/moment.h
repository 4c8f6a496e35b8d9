/* Times as they are typed on the command line. */
#pragma once

#include "ctl/answerer.h"
#include "snapshot/snapshot.h"

/* A time as the user gave it. Unless it is exact, it means nothing without the region's zone. */
typedef struct {
    bool is_exact, has_date, arrive_by;
    int64_t instant;
    Date date;
    Seconds clock;
} Moment;

/* Both exit with a usage error. The second is for the flags --depart and --arrive. */
Moment parse_moment(const char *flag, const char *text);
Moment parse_either_moment(const char *depart, const char *arrive);

bool resolve_moment(Answerer *answerer, const Moment *moment, int64_t *instant, Error *error);
