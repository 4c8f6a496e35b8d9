/* A slow, plain search that uses no shortcuts, hierarchy or bounds: each round rides every trip and
 * then walks the whole graph. A snapshot's answers are checked against it before it is published. */
#pragma once

#include "query/question.h"
#include "timetable/timetable.h"

typedef struct ReferenceQuery ReferenceQuery;

ReferenceQuery *reference_query_new(const Graph *graph, const Timetable *timetable);
void reference_query_free(ReferenceQuery *query);

Pareto reference_search(ReferenceQuery *query, const Question *question);
