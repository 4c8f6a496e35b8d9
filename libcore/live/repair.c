#include "live/repair.h"

#include "base/scratch.h"

/* The same stop event in the other version, where a rider can do there what they could. */
typedef struct {
    EventId *alighted_before; /* per event of `after` */
    EventId *boarded_after;   /* per event of `before` */
} EventMap;

static void map_trip(EventMap *map, const Revision *revision, RouteTrip now, Seconds replaced_until)
{
    TripId was = revision->trips_before[now.route->first_trip + now.index];
    if (was == NO_ID)
        return;
    RouteTrip old = route_trip(revision->before, was);
    for (uint32_t position = 0; position < MIN(now.route->stop_count, old.route->stop_count); position++) {
        Call one = timetable_call(revision->after, now.route, now.index, position),
             other = timetable_call(revision->before, old.route, old.index, position);
        EventId event = route_event(now.route, now.index, position),
                old_event = route_event(old.route, old.index, position);
        if (one.stop != other.stop)
            continue;
        if (position > 0 && (one.allows & CAN_ALIGHT) && one.arrival == other.arrival &&
            revision->after->departures.at[event - 1] > replaced_until)
            map->alighted_before[event] = old_event;
        if ((one.allows & CAN_BOARD) && one.departure == other.departure)
            map->boarded_after[old_event] = event;
    }
}

/* Into the last list, which starts at `first`. Most come in order. */
static void insert_boarding(Indexes *boardings, size_t first, EventId board)
{
    size_t place = boardings->count;
    ARRAY_PUSH(*boardings, board);
    for (; place > first && boardings->at[place - 1] > board; place--)
        boardings->at[place] = boardings->at[place - 1];
    boardings->at[place] = board;
}

static EventId *no_events(size_t count)
{
    return memset(SCRATCH_NEW(EventId, count), 0xff, count * sizeof(EventId));
}

void shortcuts_carry_over(Shortcuts *carried, const Revision *revision, const Shortcuts *old, Seconds replaced_until)
{
    const Timetable *after = revision->after;
    g_autofree EventId *alighted_before = no_events(after->arrivals.count);
    g_autofree EventId *boarded_after = no_events(revision->before->arrivals.count);
    for (RouteId r = 0; r < after->routes.count; r++) {
        const Route *route = &after->routes.at[r];
        for (uint32_t index = 0; index < route->trip_count; index++)
            map_trip(&(EventMap){alighted_before, boarded_after}, revision, (RouteTrip){route, index}, replaced_until);
    }
    *carried = (Shortcuts){0};
    ARRAY_RESIZE(carried->first_boarding, after->arrivals.count + 1);
    ARRAY_RESERVE(carried->boardings, old->boardings.count);
    for (EventId event = 0; event < after->arrivals.count; event++) {
        EventId was = alighted_before[event];
        if (was != NO_ID)
            for (uint32_t i = old->first_boarding.at[was]; i < old->first_boarding.at[was + 1]; i++)
                if (boarded_after[old->boardings.at[i]] != NO_ID)
                    insert_boarding(&carried->boardings, carried->first_boarding.at[event],
                                    boarded_after[old->boardings.at[i]]);
        carried->first_boarding.at[event + 1] = (uint32_t)carried->boardings.count;
    }
}

void shortcuts_subtract(IdPairs *rest, const Shortcuts *all, const Shortcuts *known)
{
    for (EventId event = 0; event + 1 < all->first_boarding.count; event++) {
        uint32_t k = known->first_boarding.at[event], end = known->first_boarding.at[event + 1];
        for (uint32_t i = all->first_boarding.at[event]; i < all->first_boarding.at[event + 1]; i++) {
            while (k < end && known->boardings.at[k] < all->boardings.at[i])
                k++;
            if (k == end || known->boardings.at[k] != all->boardings.at[i])
                ARRAY_PUSH(*rest, (IdPair){event, all->boardings.at[i]});
        }
    }
}

void shortcuts_add(Shortcuts *shortcuts, const IdPairs *pairs)
{
    Indexes boardings = {0};
    ARRAY_RESERVE(boardings, shortcuts->boardings.count + pairs->count);
    uint32_t *first = shortcuts->first_boarding.at;
    size_t next = 0;
    for (EventId event = 0, old = 0; event + 1 < shortcuts->first_boarding.count; event++) {
        for (; old < first[event + 1]; old++)
            ARRAY_PUSH(boardings, shortcuts->boardings.at[old]);
        for (; next < pairs->count && pairs->at[next].from == event; next++)
            insert_boarding(&boardings, first[event], pairs->at[next].to);
        first[event + 1] = (uint32_t)boardings.count;
    }
    ARRAY_FREE(shortcuts->boardings);
    shortcuts->boardings = boardings;
}

static bool add_affected(Repair *repair, const Timetable *timetable, const AffectedRuns *runs,
                         const RepairOptions *options, Error *error)
{
    Shortcuts found;
    if (!shortcuts_compute_runs(&found, timetable, options->walks, options->shortcut_sizes, affected_runs_filter(runs),
                                options->work, error))
        return false;
    IdPairs fresh = {0};
    shortcuts_subtract(&fresh, &found, &repair->shortcuts);
    shortcuts_add(&repair->shortcuts, &fresh);
    ARRAY_FREE(fresh);
    shortcuts_fini(&found);
    return true;
}

bool repair_compute(Repair *repair, const Revision *revision, const Shortcuts *old, const RepairOptions *options,
                    Error *error)
{
    AffectedRuns runs = {.from = options->from, .all_until = MAX_SECONDS};
    if (!options->searches_all)
        affected_runs_init(&runs, revision, options->walks, options->from, options->repair_sizes);
    repair->replaced_until = runs.all_until;
    shortcuts_carry_over(&repair->shortcuts, revision, old, runs.all_until);
    bool ok = affected_runs_are_none(&runs) || add_affected(repair, revision->after, &runs, options, error);
    affected_runs_fini(&runs);
    if (!ok)
        shortcuts_fini(&repair->shortcuts);
    return ok;
}
