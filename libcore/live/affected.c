#include "live/affected.h"

#include "base/scratch.h"
#include "live/deadlines.h"

const RepairSizes usual_repair_sizes = {.group_gap = 900, .runs_per_deadline = 40};

/* One of the two timetables. */
typedef struct {
    const Timetable *timetable;
    RuleEffects effects;
    uint32_t *followed_for; /* per trip: the number of the latest group that has got onto it seated */
} Version;

/* A ride from one stop to the next, on a trip that has changed. */
typedef struct {
    Seconds departure;
    EventId arrival;
    Version *version;
} ChangedHop;

typedef struct {
    Version before, after;
    ARRAY(ChangedHop) hops; /* by departure */
    uint32_t group;         /* from 1 */
    Seconds *to_beat;       /* per stop: the earliest arrival that the group's changes give or take; or NEVER */
    Indexes stops, pending;
} Changes;

static void version_init(Version *version, const Timetable *timetable, const Walks *walks)
{
    *version = (Version){.timetable = timetable, .followed_for = SCRATCH_NEW(uint32_t, timetable->trip_count)};
    rule_effects_init(&version->effects, timetable, walks);
}

static void version_fini(Version *version)
{
    rule_effects_fini(&version->effects);
    g_free(version->followed_for);
}

static void list_hops(Changes *changes, Version *version, TripId trip, Seconds from)
{
    RouteTrip at = route_trip(version->timetable, trip);
    for (uint32_t position = 1; position < at.route->stop_count; position++) {
        EventId event = route_event(at.route, at.index, position);
        if (version->timetable->departures.at[event - 1] >= from)
            ARRAY_PUSH(changes->hops, (ChangedHop){version->timetable->departures.at[event - 1], event, version});
    }
}

static int by_departure(const void *one, const void *other)
{
    return COMPARE(((const ChangedHop *)one)->departure, ((const ChangedHop *)other)->departure);
}

static void list_changed_hops(Changes *changes, const Revision *revision, Seconds from)
{
    g_autofree bool *is_kept = SCRATCH_NEW(bool, revision->before->trip_count);
    for (TripId trip = 0; trip < revision->after->trip_count; trip++)
        if (revision_keeps_trip(revision, trip))
            is_kept[revision->trips_before[trip]] = true;
        else
            list_hops(changes, &changes->after, trip, from);
    for (TripId trip = 0; trip < revision->before->trip_count; trip++)
        if (!is_kept[trip])
            list_hops(changes, &changes->before, trip, from);
    ARRAY_SORT(changes->hops, by_departure);
}

static void note_arrival(Changes *changes, const Version *version, EventId event)
{
    const Timetable *timetable = version->timetable;
    RouteStopId at = timetable_route_stop_of(timetable, event);
    RouteStop stop = timetable->route_stops.at[at];
    if (!(stop.allows & CAN_ALIGHT))
        return;
    SideId side = side_at(&timetable->rules.alighting, at);
    Seconds slack = side == NO_ID ? 0 : version->effects.alighting.at[side].slack;
    if (changes->to_beat[stop.stop] == NEVER)
        ARRAY_PUSH(changes->stops, stop.stop);
    changes->to_beat[stop.stop] = MIN(changes->to_beat[stop.stop], timetable->arrivals.at[event] - slack);
}

/* Whoever rides a changed trip to its end can stay on for the trips that follow it. */
static void note_seated_arrivals(Changes *changes, Version *version, TripId changed)
{
    const Timetable *timetable = version->timetable;
    ARRAY_PUSH(changes->pending, changed);
    while (changes->pending.count > 0) {
        TripId trip = changes->pending.at[--changes->pending.count];
        FOR_EACH_IN_LIST (next, &timetable->next_trips, trip) {
            if (version->followed_for[next] == changes->group)
                continue;
            version->followed_for[next] = changes->group;
            ARRAY_PUSH(changes->pending, next);
            RouteTrip at = route_trip(timetable, next);
            for (uint32_t position = 1; position < at.route->stop_count; position++)
                note_arrival(changes, version, route_event(at.route, at.index, position));
        }
    }
}

/* Fills `stops` and `to_beat`. */
static void gather_group(Changes *changes, const ChangedHop *begin, const ChangedHop *end)
{
    changes->group++;
    while (changes->stops.count > 0)
        changes->to_beat[changes->stops.at[--changes->stops.count]] = NEVER;
    for (const ChangedHop *hop = begin; hop < end; hop++) {
        const Timetable *timetable = hop->version->timetable;
        note_arrival(changes, hop->version, hop->arrival);
        const Route *route = timetable_route_of(timetable, hop->arrival);
        uint32_t offset = hop->arrival - route->first_event;
        if (has_continuations(timetable) && (offset + 1) % route->stop_count == 0)
            note_seated_arrivals(changes, hop->version, route->first_trip + offset / route->stop_count);
    }
}

static LaterGroup bound_group(const Changes *changes, Deadlines *deadlines, Seconds until)
{
    size_t count = changes->after.timetable->buffers.count;
    LaterGroup group = {until, SCRATCH_NEW(Seconds, count)};
    for (StopId stop = 0; stop < count; stop++)
        group.spared_until[stop] = until;
    for (size_t i = 0; i < changes->stops.count; i++)
        deadlines_lower(deadlines, changes->stops.at[i], changes->to_beat[changes->stops.at[i]] - 1,
                        group.spared_until);
    return group;
}

static void forget_later_groups(AffectedRuns *runs)
{
    while (runs->later.count > 0)
        g_free(runs->later.at[--runs->later.count].spared_until);
}

/* A group gets deadlines only while they cost less than the runs that they might spare. */
static void cut_into_groups(AffectedRuns *runs, Changes *changes, Deadlines *deadlines, RepairSizes sizes)
{
    TimeSpan span = timetable_span(changes->after.timetable);
    double runs_per_second = (double)changes->after.timetable->arrivals.count / (span.last - span.first + 1), spent = 0;
    const ChangedHop *hops = changes->hops.at;
    for (size_t begin = 0, end = 1; begin < changes->hops.count; begin = end++) {
        while (end < changes->hops.count && hops[end].departure - hops[end - 1].departure <= sizes.group_gap)
            end++;
        Seconds lead = hops[begin].departure - runs->all_until, until = hops[end - 1].departure;
        if (lead > sizes.group_gap) {
            gather_group(changes, hops + begin, hops + end);
            spent += (double)changes->stops.count * sizes.runs_per_deadline;
        }
        if (lead > sizes.group_gap && spent <= lead * runs_per_second) {
            ARRAY_PUSH(runs->later, bound_group(changes, deadlines, until));
        } else {
            forget_later_groups(runs);
            runs->all_until = until;
            spent = 0;
        }
    }
}

void affected_runs_init(AffectedRuns *runs, const Revision *revision, const Walks *walks, Seconds from,
                        RepairSizes sizes)
{
    *runs = (AffectedRuns){.from = from, .all_until = from - 1};
    if (!revision_keeps_rules(revision, walks)) {
        runs->all_until = MAX_SECONDS;
        return;
    }
    size_t stop_count = revision->after->buffers.count;
    g_autofree Seconds *to_beat = SCRATCH_NEW(Seconds, stop_count);
    for (StopId stop = 0; stop < stop_count; stop++)
        to_beat[stop] = NEVER;
    Changes changes = {.to_beat = to_beat};
    Deadlines deadlines;
    version_init(&changes.before, revision->before, walks);
    version_init(&changes.after, revision->after, walks);
    deadlines_init(&deadlines, revision->after, walks);
    list_changed_hops(&changes, revision, from);
    cut_into_groups(runs, &changes, &deadlines, sizes);
    deadlines_fini(&deadlines);
    version_fini(&changes.before);
    version_fini(&changes.after);
    ARRAY_FREE(changes.hops);
    ARRAY_FREE(changes.stops);
    ARRAY_FREE(changes.pending);
}

void affected_runs_fini(AffectedRuns *runs)
{
    forget_later_groups(runs);
    ARRAY_FREE(runs->later);
}

static bool is_affected(const void *context, StopId stop, Seconds departure)
{
    const AffectedRuns *runs = context;
    bool is_picked = departure <= runs->all_until;
    for (size_t g = 0; !is_picked && g < runs->later.count; g++)
        is_picked = departure <= runs->later.at[g].until && departure > runs->later.at[g].spared_until[stop];
    return is_picked && departure >= runs->from;
}

RunFilter affected_runs_filter(const AffectedRuns *runs)
{
    return (RunFilter){is_affected, runs};
}
