/* Plain networks: the paper's model as three CSV files in a folder. docs/input.md has the format. */
#pragma once

#include "street/graph.h"
#include "timetable/day.h"

/* Vertices keep their numbers. The zone is UTC and the one date is 1970-01-01, so times are Unix seconds. */
typedef struct {
    Graph graph;
    Catalog catalog;
    TripList trips;
    Day day; /* in the order of `trips`: see day_reorder */
} PlainNetwork;

typedef struct {
    VertexId source, target;
    Seconds departure;
} PlainQuery;

typedef ARRAY(PlainQuery) PlainQueries;

/* On failure the network is left empty. */
bool plain_read(PlainNetwork *network, const char *folder, Error *error);
void plain_fini(PlainNetwork *network);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PlainNetwork, plain_fini)

/* Reads a file like queries.csv or answers.csv. Free the queries with ARRAY_FREE; on failure there are none. */
bool plain_read_queries(PlainQueries *queries, const char *path, size_t vertex_count, Error *error);
