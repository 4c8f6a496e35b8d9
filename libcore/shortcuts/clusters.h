/* The jobs of the search for shortcuts.
 *
 * A hop is a stop and the next one on some route. A cluster has up to sixteen hops, as a rule from one stretch of one
 * route, and with them every departure of any route that makes them. Its batches thus hold the runs of one trip or a
 * few, which have nearly the same candidates. */
#pragma once

#include "street/walks.h"
#include "timetable/timetable.h"

/* Makes one list for each cluster, of the route stops at which its runs leave. */
void clusters_build(Lists *clusters, const Timetable *timetable, const Walks *walks);
