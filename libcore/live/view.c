/* What live data tells a rider about a run. */
#include "live/live.h"

bool live_is_in_force(const UltraSnapshot *snapshot)
{
    for (size_t s = 0; s < snapshot->live_sources.count; s++)
        if (!snapshot->live_sources.at[s].is_stale)
            return true;
    return false;
}

RunView live_view_trip(const Live *live, const Day *day, const Timetable *timetable, TripId trip, LiveCalls *scratch)
{
    const Changes *changes = &live->changes;
    RouteTrip at = route_trip(timetable, trip);
    DayTrip listed = day->trips.at[trip];
    Seconds start = day->scheduled_starts.count ? day->scheduled_starts.at[trip]
                                                : timetable->departures.at[route_event(at.route, at.index, 0)];
    RunName name = {live_catalog_name_of(&changes->catalog, listed.trip), day->date + listed.service_day,
                    day->midnight + start};
    const LiveRun *run = live_runs_find(&changes->runs, name);
    if (run)
        return (RunView){name,
                         run->state,
                         run->shown_as,
                         live_calls_of(&changes->runs, run),
                         run->call_count,
                         true,
                         name.trip >= changes->catalog.own_trips};
    uint32_t count = at.route->stop_count;
    ARRAY_RESERVE(*scratch, count);
    for (uint32_t position = 0; position < count; position++)
        scratch->at[position] =
            live_call_as_scheduled(timetable_call(timetable, at.route, at.index, position), day->midnight);
    bool has_closed = alerts_close_calls(&changes->alerts, &name, scratch->at, count);
    RunState state = has_closed && !live_calls_make_a_ride(scratch->at, count) ? RUN_CANCELLED : RUN_GOES;
    return (RunView){name, state, listed.trip, scratch->at, count, has_closed, false};
}
