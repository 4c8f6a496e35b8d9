/* The timetable as the Connection Scan Algorithm reads it: every hop of every trip, by rising departure. */
#pragma once

#include "paper/paper.h"

/* A trip's hops stay in their order. */
void connections_build(Connections *connections, const Timetable *timetable);
bool connections_are_valid(const Connections *connections, const Timetable *timetable);
