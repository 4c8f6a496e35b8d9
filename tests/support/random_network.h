/* Seeded random networks that are full of ties: zero-second edges and hops, one-way edges, parts that no street joins,
 * loops, twin and overtaking trips, buffers and bans. The seed also picks the network's size and kind. */
#pragma once

#include "query/query.h"
#include "timetable/trips.h"

typedef struct {
    GRand *random;
    Seconds tick; /* every time is a multiple of it */
    Graph graph;
    TripList trips;
} RandomNetwork;

enum { MOST_RANDOM_ANCHORS = 3 };

void random_network_init(RandomNetwork *network, uint32_t seed);

/* Adds some or all of what a feed has beyond the paper's model: rules, vehicles that go on, and stops with exits. */
void random_network_add_feed_rules(RandomNetwork *network);

void random_network_fini(RandomNetwork *network);

/* A number from 0 to one less than `bound`. */
uint32_t random_below(RandomNetwork *network, size_t bound);

/* Mostly a vertex, and sometimes several at a distance. `anchors` has room for MOST_RANDOM_ANCHORS. */
Place random_place(RandomNetwork *network, Anchor *anchors);

/* From before the first trips to after the last. */
Seconds random_departure(RandomNetwork *network);
