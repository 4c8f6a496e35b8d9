/* A slow, plain search that uses no shortcuts, hierarchy or bounds: each round rides every trip and
 * then walks the whole graph. A snapshot's answers are checked against it before it is published. */
#pragma once

#include "query/query.h"
#include "timetable/timetable.h"

typedef struct Reference Reference;

Reference *reference_new(const Graph *graph, const Timetable *timetable);
void reference_free(Reference *reference);

Pareto reference_search(Reference *reference, const Query *query);
