/* Searches for what no shortcuts were built for: walking as a third criterion, a cap on it, the rider's own speed, and
 * other streets for the first or last walk. They use the Search's slice and filter, and its engine only for a bound. */
#pragma once

#include "query/search.h"

/* Metres an hour. Zeroed, it changes nothing. */
typedef struct {
    uint32_t own, profile;
} Pace;

/* The rider's time for one whole walk, given the profile's. NEVER stays. */
static inline Seconds pace_seconds(Pace pace, Seconds seconds)
{
    if (pace.own == pace.profile || seconds >= NEVER)
        return seconds;
    return (Seconds)MIN(((int64_t)seconds * pace.profile + pace.own - 1) / pace.own, NEVER);
}

enum { MOST_OWN_METRES_PER_HOUR = 60000 };

typedef struct {
    bool less_walking;    /* without it, the criteria are arrival and trips */
    Seconds slack;        /* with it: how much later than the earliest a journey may arrive */
    Seconds most_walking; /* of all a journey's walks together; NEVER for no cap */
    uint32_t most_trips;  /* UINT32_MAX for no limit */
    Pace pace;            /* on the Search's own streets */
    bool is_slow;         /* as a graph's, for the rider at that pace */
    /* Other real streets for the walk from the origin, and to the destination; or NULL. The query's place is then
     * on those streets, and its `direct` is all that is known of the journey with no ride. Otherwise `direct` is at the
     * profile's speed. */
    const Walks *first_walks, *last_walks;
} Criteria;

/* The Pareto set, by trips and then by time; the first is the walk if that is in it. False if it gave up because the
 * budget ran out. `budget` counts labels, falls by what is used, and may so be shared by several searches. */
bool search_by_criteria(Search *search, const Query *query, const Criteria *criteria, uint64_t *budget, Pareto *found);

/* Every outcome that some moment of a window would get, once. The window is search_window's. The walk comes first if
 * any moment gets it. Each other outcome has the last moment, or for arrive-by the first, that gets it. */
bool search_window_by_criteria(Search *search, const Query *query, const Criteria *criteria, Seconds window,
                               uint64_t *budget, Pareto *found);

/* How long one of these searches' outcomes walks. With `less_walking`, the rides from search_rides walk just
 * that long. Otherwise they may cut a detour, and then with a cap they walk no more. */
Seconds search_walking(const Search *search, size_t outcome);

/* About a second's work. */
enum { USUAL_LABEL_BUDGET = 20000000 };
