/* The paper's query framework (Algorithm 2): Bucket-CH finds the first and last walks, and an engine rides between
 * them. A Search is one thread's scratch memory. Results last until its next search.
 *
 * A search that is bound to a mirrored slice answers arrive-by. Its queries and results are in real time all the
 * same, and its rides are those of the real timetable. */
#pragma once

#include "query/query.h"
#include "query/slice.h"

typedef struct Search Search;
typedef struct Engine Engine;

/* ULTRA-TB needs a slice with shortcuts, and takes no filter. MR needs no shortcuts. */
extern const Engine tb_engine, mr_engine;

const char *engine_name(const Engine *engine);

/* What a rider will not use. It must last as long as the binding. */
typedef struct {
    const bool *trip_is_off; /* per trip of the real timetable; may be NULL */
    const bool *stop_is_off; /* for boarding and alighting; may be NULL */
    Seconds change_time;     /* the least time to spare between two rides, up to MAX_SECONDS */
    StopId first_seat;       /* the stops from here on keep their own buffers */
} Filter;

Search *search_new(void);
void search_free(Search *search);
size_t search_scratch_bytes(const Search *search);

/* Points the search at a network, and grows its scratch to fit. Cheap when it fits already. `filter` may be NULL. */
void search_bind(Search *search, const Engine *engine, const Walks *walks, const Slice *slice, const Filter *filter);

Pareto search_route(Search *search, const Query *query);

/* Every outcome that some moment of a window would get. The window lasts from the query's time on, or for arrive-by
 * up to it, with both ends included. The outcomes of its far end come first, and only they can include the walk. Each
 * other outcome comes with the last moment, or for arrive-by the first, that gets it. */
Pareto search_window(Search *search, const Query *query, Seconds window);

/* The upward searches of the last query's places, from which its first and last walks can be unpacked. */
const Climb *search_origin_climb(const Search *search);
const Climb *search_destination_climb(const Search *search);

/* The rides of one outcome, until the next call. Of the journeys that give the outcome, they leave latest, or for
 * arrive-by arrive earliest, and on their trips they walk least without riding past a change and back. */
Rides search_rides(Search *search, size_t outcome);
