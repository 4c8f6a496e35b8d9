/* A window is searched from its end to its start, once for each moment at which a first trip can just be caught. The
 * engine keeps its labels, so each search finds only what the later ones could not. */
#include "query/engine.h"

/* The first trips are listed for so many seconds at a time, which bounds their memory. */
enum { STRIDE = 3600 };

static void sort_by_falling_moment(Search *search, Seconds from, Seconds until)
{
    uint32_t places[STRIDE];
    size_t length = (size_t)(until - from);
    memset(places, 0, length * sizeof *places);
    for (size_t t = 0; t < search->unsorted_trips.count; t++)
        places[until - 1 - search->unsorted_trips.at[t].moment]++;
    counts_to_offsets(places, length);
    ARRAY_RESERVE(search->first_trips, search->unsorted_trips.count);
    search->first_trips.count = search->unsorted_trips.count;
    for (size_t t = 0; t < search->unsorted_trips.count; t++)
        search->first_trips.at[--places[until - 1 - search->unsorted_trips.at[t].moment]] =
            search->unsorted_trips.at[t];
}

Pareto search_window(Search *search, const Query *query, Seconds window)
{
    Seconds start = search_own_time(search, query->time);
    search->keeps_labels = true;
    search_begin(search, query, start + window);
    for (Seconds until = start + window; until > start; until -= STRIDE) {
        Seconds from = MAX(start, until - STRIDE);
        search->unsorted_trips.count = 0;
        KERNEL_PICK(list_first_trips)(search, from, until);
        sort_by_falling_moment(search, from, until);
        const FirstTrip *trips = search->first_trips.at;
        for (size_t begin = 0, end = 1; begin < search->first_trips.count; begin = end++) {
            while (end < search->first_trips.count && trips[end].moment == trips[begin].moment)
                end++;
            search->departure = trips[begin].moment;
            search->bound.engine->resume(search->bound.state, search, trips + begin, end - begin);
        }
    }
    return (Pareto){search->outcomes.at, search->outcomes.count};
}
