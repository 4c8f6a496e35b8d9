#include "live/revision.h"

#include "base/scratch.h"
#include "shortcuts/rule_effects.h"

static uint32_t count_next(const Timetable *timetable, TripId trip)
{
    return has_continuations(timetable) ? list_length(&timetable->next_trips, trip) : 0;
}

static bool goes_on_as(const Timetable *timetable, TripId trip, TripId other)
{
    FOR_EACH_IN_LIST (next, &timetable->next_trips, trip)
        if (next == other)
            return true;
    return false;
}

static bool keeps_next_trips(const Revision *revision, TripId trip)
{
    TripId old = revision->trips_before[trip];
    uint32_t count = count_next(revision->after, trip);
    bool keeps = count == count_next(revision->before, old);
    if (keeps && count > 0)
        FOR_EACH_IN_LIST (next, &revision->after->next_trips, trip)
            keeps &= goes_on_as(revision->before, old, revision->trips_before[next]);
    return keeps;
}

bool revision_keeps_trip(const Revision *revision, TripId trip)
{
    if (revision->trips_before[trip] == NO_ID)
        return false;
    RouteTrip now = route_trip(revision->after, trip), old = route_trip(revision->before, revision->trips_before[trip]);
    bool keeps = now.route->stop_count == old.route->stop_count;
    for (uint32_t position = 0; keeps && position < now.route->stop_count; position++) {
        Call one = timetable_call(revision->after, now.route, now.index, position),
             other = timetable_call(revision->before, old.route, old.index, position);
        keeps = memcmp(&one, &other, sizeof one) == 0;
    }
    return keeps && keeps_next_trips(revision, trip);
}

/* One end of all changes, in both versions. */
typedef struct {
    const Sides *before, *after;
    const SideEffects *old_effects, *new_effects;
    SideId *became, *was; /* per side of each: 1 + its counterpart, once that is known */
} SideMap;

static bool side_is_kept(const SideMap *map, RouteStopId old_at, RouteStopId new_at)
{
    SideId old = side_at(map->before, old_at), now = side_at(map->after, new_at);
    if (old == NO_ID || now == NO_ID)
        return old == now;
    if (!map->became[old] && !map->was[now]) {
        map->became[old] = now + 1;
        map->was[now] = old + 1;
    }
    RuleEffect then = map->old_effects->at[old], effect = map->new_effects->at[now];
    return map->became[old] == now + 1 && effect.price <= then.price && effect.delay <= then.delay &&
           effect.slack <= then.slack;
}

static bool sides_are_kept(const Revision *revision, SideMap map)
{
    g_autofree SideId *became = SCRATCH_NEW(SideId, map.before->sides.count);
    g_autofree SideId *was = SCRATCH_NEW(SideId, map.after->sides.count);
    map.became = became;
    map.was = was;
    const Timetable *after = revision->after;
    bool kept = true;
    for (RouteId r = 0; r < after->routes.count; r++) {
        const Route *route = &after->routes.at[r];
        const Route *seen = NULL;
        for (TripId trip = route->first_trip; trip < route->first_trip + route->trip_count; trip++) {
            TripId old = revision->trips_before[trip];
            const Route *home = old != NO_ID ? route_trip(revision->before, old).route : seen;
            if (home == seen || !revision_keeps_trip(revision, trip))
                continue;
            seen = home;
            for (uint32_t position = 0; position < route->stop_count; position++)
                kept &= side_is_kept(&map, home->first_stop + position, route->first_stop + position);
        }
    }
    return kept;
}

bool revision_keeps_rules(const Revision *revision, const Walks *walks)
{
    const Rules *before = &revision->before->rules, *after = &revision->after->rules;
    if (!has_rules(before) || !has_rules(after))
        return has_rules(before) == has_rules(after);
    RuleEffects old, now;
    rule_effects_init(&old, revision->before, walks);
    rule_effects_init(&now, revision->after, walks);
    bool keeps = sides_are_kept(revision, (SideMap){.before = &before->alighting,
                                                    .after = &after->alighting,
                                                    .old_effects = &old.alighting,
                                                    .new_effects = &now.alighting}) &&
                 sides_are_kept(revision, (SideMap){.before = &before->boarding,
                                                    .after = &after->boarding,
                                                    .old_effects = &old.boarding,
                                                    .new_effects = &now.boarding});
    rule_effects_fini(&old);
    rule_effects_fini(&now);
    return keeps;
}
