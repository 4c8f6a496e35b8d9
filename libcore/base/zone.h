/* Time zones, from the system's tzdata. Instants are Unix seconds. A zone may be shared by threads. */
#pragma once

#include <glib.h>

#include "base/date.h"
#include "base/error.h"

/* Takes a tzdata name such as "Europe/Lisbon", never a path or a rule. Release it with g_time_zone_unref. */
GTimeZone *zone_open(const char *name, Error *error);

/* The date on the zone's clocks, kept within FIRST_DATE and LAST_DATE. */
Date zone_date(GTimeZone *zone, int64_t instant);

/* When the clocks show `time` past 00:00 on `date`: the first such instant if they show it twice, and the end of the
 * gap if they skip it. */
int64_t zone_instant(GTimeZone *zone, Date date, Seconds time);

/* The first instant of a date. */
int64_t zone_midnight(GTimeZone *zone, Date date);

/* What a GTFS service day counts from: noon minus 12 hours. */
int64_t zone_service_start(GTimeZone *zone, Date date);
