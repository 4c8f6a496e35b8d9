/* Stops by the names that people type. */
#pragma once

#include <stdio.h>

#include "ctl/analysis_calls.h"

/* Anything but what looks like an attempt at LAT,LON or stop:ID. */
bool is_stop_name(const char *text);

/* If parse_place took the flag's text for a name, finds the one place that it means: a stop or station, or the middle
 * of several that have one name and stand together. Otherwise it prints the choices to stderr and fails. */
bool resolve_name(Answerer *answerer, const char *flag, const char *text, UltraPlace *place, Error *error);

#define STOP_FORMS "a stop's or station's name, or stop:ID"

/* The id of the one stop or station that the text means, which lasts as long as the process; or NULL, as above. */
const char *resolve_stop(Answerer *answerer, const char *flag, const char *text, Error *error);

/* A line for each: the id as a PLACE, the position, the distance if wanted, and the name. */
void stops_print(FILE *out, Ultra__V1__FoundStop *const *stops, size_t count, bool has_distances);
