/* The right answers, by trying everything. It shares no code with the engines: walks come from Floyd-Warshall, and each
 * round looks at every call of every trip. */
#pragma once

#include "query/question.h"
#include "timetable/trips.h"

typedef struct {
    const TripList *trips;
    size_t vertex_count;
    Seconds *walks;      /* from * vertex_count + to */
    Seconds change_time; /* the least buffer between two rides */
    ARRAY(Outcome) outcomes;
} BruteForce;

void brute_force_init(BruteForce *brute, const Graph *graph, const TripList *trips);
void brute_force_fini(BruteForce *brute);

/* NEVER if there is no way. */
Seconds brute_force_walk(const BruteForce *brute, Place from, Place to);

Seconds brute_force_buffer(const BruteForce *brute, StopId stop, bool is_first);

/* Depart-at. */
Pareto brute_force_search(BruteForce *brute, const Question *question);

/* A place that is one vertex, valid to the end of the block. */
#define AT_VERTEX(vertex) ((Place){&(Anchor){vertex, 0}, 1})
