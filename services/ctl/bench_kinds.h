/* ultractl bench --kinds: each kind of query against depart-at, on one thread and at the level of the search. */
#pragma once

#include "ctl/network.h"
#include "import/plain.h"

/* Prints JSON. Fails if a cell of the matrix differs from its pair's own search. There must be a query. */
bool bench_kinds(const Network *network, const PlainQueries *queries, int passes, Error *error);
