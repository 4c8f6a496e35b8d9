/* A request's places, resolved on the streets. They cut the journey into stages, each from one place to the next. */
#pragma once

#include "planner/walk_legs.h"
#include "snapshot/snapshot.h"

enum { MOST_STAGES = ULTRA_MAX_VIA + 1 };

/* Two places on one profile's streets, and the walks that lie between them. */
typedef struct {
    End origin, destination;
    WalkLegs walks;
} Passage;

typedef struct {
    Passage main;
    Passage *first, *last; /* for the walk to the first ride, and from the last; mostly `main` */
    Seconds stay;          /* at its origin */
    Query query;           /* without its time */
} Stage;

/* One thread's. It points into itself, and must not move. */
typedef struct {
    Stage stages[MOST_STAGES];
    size_t stage_count;
    Passage first, last; /* on other profiles' streets */
    Criteria rider;      /* the pace and the streets; what to search for is left zeroed */
    PathFinder *finder;
    PolylineText text; /* of all legs */
    Directions directions;
    bool has_directions;
} Itinerary;

void itinerary_init(Itinerary *itinerary);
void itinerary_fini(Itinerary *itinerary);

/* The options must have passed their check. `search` is the one that will be asked. An error names the field. */
bool itinerary_resolve(Itinerary *itinerary, const UltraSnapshot *snapshot, const SnapshotProfile *profile,
                       const UltraRequest *request, const Search *search, Error *error);

/* The rider's criteria as they apply to one stage. */
Criteria itinerary_criteria(const Itinerary *itinerary, size_t stage);

/* Whether the rider walks as the profile's shortcuts assume. */
static inline bool criteria_fit_profile(const Criteria *criteria)
{
    return criteria->pace.own == criteria->pace.profile && !criteria->first_walks && !criteria->last_walks;
}
