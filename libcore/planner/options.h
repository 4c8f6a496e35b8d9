/* A rider's options, turned into the filter for one day's trips. */
#pragma once

#include "query/search.h"
#include "timetable/day.h"

/* Zeroed, it is ready. The arrays are kept from one request to the next, for their memory. */
typedef struct {
    Filter filter;
    bool is_needed; /* the options take something out of the timetable, so its shortcuts do not fit */
    ARRAY(bool) agency_is_off, line_is_off, trip_is_off, stop_is_off;
} DayFilter;

/* Checks what needs no snapshot to judge. An error names the field. */
bool options_check(const UltraOptions *options, Error *error);

/* Refuses, by name, the options that only a search between two places can honour. */
bool options_check_for_many(const UltraOptions *options, Error *error);

/* `timetable` is the day's real one. Fails if an agency or a line is not in the catalog. */
bool day_filter_fill(DayFilter *out, const UltraOptions *options, const Catalog *catalog, const Day *day,
                     const Timetable *timetable, Error *error);
void day_filter_fini(DayFilter *filter);

UltraMode mode_of_route_type(int32_t route_type);
