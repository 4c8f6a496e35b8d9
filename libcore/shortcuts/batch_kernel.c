/* Sixteen runs of the shortcut search at once.
 *
 * A candidate rides two trips, from the run's source at the run's time, and walks only between them. Its change is a
 * shortcut unless a witness is better: any other journey with two trips at most. Ties must fall the same way in every
 * run, or in the candidate's favour:
 *
 *   fewer trips, same time                fewer trips
 *   two routes reach a stop together      the lower route
 *   within a route                        the earliest trip, boarded at the earliest position
 *   staying seated, and boarding          staying seated, from the lowest route
 *   walks from a candidate and a witness  the candidate
 *   walks from two candidates             the one from the lower slot and side, which has the lower tag
 *   a last walk                           the candidate that does without it */
#include <string.h>

#include "shortcuts/contests_lanes.h"

static void unseat_riders(LaneSearch *search)
{
    while (search->seated_routes.count > 0)
        search->has_seated[search->seated_routes.at[--search->seated_routes.count]] = false;
}

static void ride_first_trips(const Batch *batch)
{
    LaneSearch *search = batch->search;
    clear_rows(search->first, search->extent->selection.climbed.at, search->extent->selection.climbed.count);
    for (size_t s = 0; has_continuations(search->network->timetable) && s < search->stretches.count; s++)
        if (search->stretches.at[s].last_start >= batch->first_start &&
            has_branches(&search->network->onward, search->stretches.at[s].route))
            board_stretch(batch, &search->stretches.at[s]);
    for (size_t s = 0; s < search->stretches.count; s++) {
        const Stretch *stretch = &search->stretches.at[s];
        if (s + 1 < search->stretches.count)
            fetch_stretch(search, stretch + 1);
        if (stretch->last_start < batch->first_start && !search->has_seated[stretch->route])
            continue;
        if (stretch->is_own || search->has_seated[stretch->route])
            scan_stretch(batch, stretch, true);
        else
            scan_stretch(batch, stretch, false);
    }
    unseat_riders(search);
}

/* Gives a tag to the candidates at each downstream stop from `begin` on, until the tags run out. All others become
 * witnesses for this pass. Returns where the next pass must begin. */
static size_t hand_out_tags(const Batch *batch, size_t begin)
{
    LaneSearch *search = batch->search;
    size_t end = search->cluster.downstream.count;
    bool has_rules = search->network->has_rules;
    Label tag = 0;
    ruled_candidates_begin_pass(&search->ruled);
    for (size_t d = 0; d < search->cluster.downstream.count; d++) {
        RowId row = search->cluster.downstream.at[d].to;
        Lanes labels = lanes_load(search->first + row), witnesses = lanes_or(labels, batch->witness);
        Mask candidates = lanes_less(labels, witnesses);
        if (!has_rules) /* with them, one who walks there may be worse off at the next boarding */
            candidates = mask_and(candidates, lanes_less(witnesses, arrivals_on_foot(batch, row)));
        if (d >= begin && mask_any(candidates)) {
            tag = has_rules ? fitting_tag(search, row, tag) : tag;
            if (tag < search->network->scale.witness) {
                witnesses = lanes_select(candidates, lanes_or(labels, lanes_splat(tag)), witnesses);
                if (has_rules)
                    note_candidates(batch, row, tag, witnesses, mask_bits(candidates));
                search->tagged_events[tag++] = search->events[row];
            } else {
                end = MIN(end, d);
            }
        }
        lanes_store(search->first + row, witnesses);
    }
    return end;
}

/* The lowest listed route from one on, or NO_ID. */
LANES_INLINE RouteId next_listed(const LaneSearch *search, RouteId route)
{
    const uint8_t *listed = memchr(search->progress + route, LISTED, search->network->timetable->routes.count - route);
    return listed ? (RouteId)(listed - search->progress) : NO_ID;
}

/* Finds who stays seated past the end of a listed route, and lists the routes that candidates go on to. */
static void seat_second_riders(const Batch *batch)
{
    LaneSearch *search = batch->search;
    for (RouteId route = next_listed(search, 0); route != NO_ID; route = next_listed(search, route + 1))
        if (has_branches(&search->network->onward, route)) {
            settle_route(batch, route);
            board_route(batch, route);
        }
    for (size_t i = 0; i < search->seated_routes.count; i++) {
        RouteId route = search->seated_routes.at[i];
        if (mask_any(lanes_less(lanes_load(&search->seated[route].tags), batch->witness)))
            search->progress[route] = LISTED;
    }
}

static void forget_second_trips(LaneSearch *search)
{
    const LaneNetwork *network = search->network;
    while (search->scanned.count > 0) {
        const Route *route = &network->timetable->routes.at[search->scanned.at[--search->scanned.count]];
        const LaneStop *stop = network->route_stops.at + route->first_stop, *end = stop + route->stop_count;
        while (++stop < end)
            lanes_store(search->second + stop->alight_row, lanes_splat(NO_LABEL));
    }
    memset(search->progress, UNSEEN, network->timetable->routes.count);
    unseat_riders(search);
    extent_end_batch(search->extent, search->used_stops);
    search->used_stops = search->contest_count = 0;
}

void KERNEL(search_batch)(LaneSearch *search, const Run *runs, size_t run_count)
{
    Batch batch = batch_of(search, runs, run_count);
    for (size_t untagged = 0; untagged < search->cluster.downstream.count;) {
        ride_first_trips(&batch);
        untagged = hand_out_tags(&batch, untagged);
        if (search->network->has_rules)
            leave_first_trips(&batch);
        else
            set_out_on_foot(&batch);
        walk_between_trips(&batch);
        if (has_continuations(search->network->timetable))
            seat_second_riders(&batch);
        for (RouteId route = next_listed(search, 0); route != NO_ID; route = next_listed(search, route + 1))
            ride_second_trips(&batch, route);
        decide_contests(&batch);
        forget_second_trips(search);
    }
}
