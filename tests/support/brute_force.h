/* The right answers, by trying everything. It shares no code with the engines: walks come from Floyd-Warshall, and each
 * round looks at every call of every trip. */
#pragma once

#include "base/lists.h"
#include "query/query.h"
#include "timetable/trips.h"

typedef struct {
    const Graph *graph;
    const TripList *trips;
    size_t vertex_count;
    Seconds *walks;                    /* from * vertex_count + to */
    Seconds change_time;               /* the least time to spare between two rides */
    uint32_t own_speed, profile_speed; /* every walk takes so much longer, rounded up; 0 for no change */
    bool is_slow;
    const Seconds *first_walks, *last_walks; /* like `walks`, where those differ; or NULL */
    bool *trip_is_off;                       /* per trip of the list */
    Indexes *rules_from;                     /* per stop */
    ARRAY(Outcome) outcomes;
} BruteForce;

void brute_force_init(BruteForce *brute, const Graph *graph, const TripList *trips);
void brute_force_fini(BruteForce *brute);

/* NEVER if there is no way. */
Seconds brute_force_walk(const BruteForce *brute, Place from, Place to);

/* A call of one of the list's trips. */
typedef struct {
    TripId trip;
    const Call *call;
} TripCall;

typedef struct {
    Seconds seconds; /* from the arrival to the departure, or NEVER */
    Seconds walk;
} Change;

Change brute_force_change(const BruteForce *brute, TripCall from, TripCall to);

Seconds brute_force_first_buffer(const BruteForce *brute, StopId stop);

/* Depart-at. */
Pareto brute_force_search(BruteForce *brute, const Query *query);

/* The first walk to a stop, the last from one, and the one all the way. */
Seconds brute_force_first_walk(const BruteForce *brute, const Query *query, StopId stop);
Seconds brute_force_last_walk(const BruteForce *brute, const Query *query, StopId stop);
Seconds brute_force_only_walk(const BruteForce *brute, const Query *query);

/* A place that is one vertex, valid to the end of the block. */
#define AT_VERTEX(vertex) ((Place){&(Anchor){vertex, 0}, 1})
