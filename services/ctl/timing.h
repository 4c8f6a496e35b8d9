/* What bench and load share: a clock, durations, and the report that sums them up. */
#pragma once

#include <jansson.h>

#include "base/array.h"

/* Random departures fall in the hours when people travel. */
enum { FIRST_RANDOM_DEPARTURE = 5 * 3600, LAST_RANDOM_DEPARTURE = 22 * 3600 };

typedef ARRAY(float) Durations; /* microseconds */

double microseconds_now(void);
double durations_mean(const Durations *durations);

/* Sorts the durations, and sets mean_us, p50_us, p90_us, p99_us and max_us. With none, they are 0. */
void report_durations(json_t *report, Durations *durations);

void report_print(const json_t *report);
