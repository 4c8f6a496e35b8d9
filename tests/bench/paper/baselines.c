#include "bench/paper/baselines.h"
#include "paper/connections.h"

#include "bench/paper/footpaths.h"
#include "bench/paper/tb_transfers.h"
#include "query/engine.h"

struct CappedPlanner {
    Engine engine; /* first, so that its route function can find the planner */
    Search *search;
    Slice slice;
    Seconds cap;
    Seconds *first_legs, *last_legs;
};

static void capped_route(void *state, Search *search, Place destination)
{
    const CappedPlanner *planner = (const CappedPlanner *)search->bound.engine;
    for (size_t slot = 0; slot < walks_slot_count(&search->walks); slot++) {
        planner->first_legs[slot] = search->from_origin.at[slot] <= planner->cap ? search->first_legs[slot] : NEVER;
        planner->last_legs[slot] = search->to_destination.at[slot] <= planner->cap ? search->last_legs[slot] : NEVER;
    }
    search->first_legs = planner->first_legs;
    search->last_legs = planner->last_legs;
    if (search->direct > planner->cap) {
        search->direct = NEVER;
        search->outcomes.count = search->first_ride.count = 0;
    }
    csa_engine.route(state, search, destination);
}

CappedPlanner *capped_planner_new(const Walks *walks, const Slice *slice, Seconds cap)
{
    CappedPlanner *planner = g_new(CappedPlanner, 1);
    *planner = (CappedPlanner){csa_engine,
                               search_new(),
                               *slice,
                               cap,
                               g_new(Seconds, walks_slot_count(walks)),
                               g_new(Seconds, walks_slot_count(walks))};
    planner->engine.route = capped_route;
    footpaths_within(&planner->slice.extras.footpaths, walks, cap);
    search_bind(planner->search, &planner->engine, walks, &planner->slice, NULL);
    return planner;
}

void capped_planner_free(CappedPlanner *planner)
{
    search_free(planner->search);
    schema_free(&footpaths_schema, &planner->slice.extras.footpaths);
    g_free(planner->first_legs);
    g_free(planner->last_legs);
    g_free(planner);
}

Search *capped_planner_search(CappedPlanner *planner)
{
    return planner->search;
}

size_t footpath_slice_init(Slice *slice, const Timetable *timetable, const Walks *walks, const Footpaths *footpaths,
                           int threads)
{
    *slice = (Slice){.timetable = *timetable, .extras.footpaths = *footpaths};
    Shortcuts shortcuts;
    tb_transfers_build(&shortcuts, timetable, walks, footpaths, threads);
    slice_index(slice, &shortcuts, walks, threads);
    slice_tighten(slice, walks, threads);
    shortcuts_fini(&shortcuts);
    connections_build(&slice->extras.connections, timetable);
    return slice->transfers.targets.count;
}

void footpath_slice_fini(Slice *slice)
{
    slice->timetable = (Timetable){0};
    slice->extras.footpaths = (Footpaths){0};
    schema_free(&slice_schema, slice);
}
