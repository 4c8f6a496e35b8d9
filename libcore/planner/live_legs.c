#include "planner/live_legs.h"

#include "planner/end.h"

void live_legs_fini(LiveLegs *legs)
{
    ARRAY_FREE(legs->calls);
    ARRAY_FREE(legs->locations);
    ARRAY_FREE(legs->alerts);
    ARRAY_FREE(legs->scratch);
    ARRAY_FREE(legs->found);
}

void live_legs_begin(LiveLegs *legs, const UltraSnapshot *snapshot, const char *language)
{
    legs->live = live_is_in_force(snapshot) ? snapshot->live : NULL;
    legs->language = language;
    legs->calls.count = legs->locations.count = legs->alerts.count = 0;
}

static void add_call(LiveLegs *legs, const LiveCall *call)
{
    const Catalog *catalog = &legs->live->view.catalog;
    UltraLiveCall shown = {.scheduled_arrival = call->scheduled_arrival,
                           .scheduled_departure = call->scheduled_departure,
                           .arrival_is_live = call->flags & ARRIVAL_IS_LIVE,
                           .departure_is_live = call->flags & DEPARTURE_IS_LIVE,
                           .is_skipped = call->flags & IS_SKIPPED};
    if (call->stop != call->scheduled_stop) {
        shown.scheduled_stop_code = catalog_stop_code(catalog, call->scheduled_stop);
        ARRAY_PUSH(legs->locations, location_of(catalog, call->scheduled_stop));
    }
    ARRAY_PUSH(legs->calls, shown);
}

void live_legs_add(LiveLegs *legs, const Day *day, const Timetable *timetable, Ride ride, UltraRide *described)
{
    RunView run = live_view_trip(legs->live, day, timetable, timetable->routes.at[ride.route].first_trip + ride.trip,
                                 &legs->scratch);
    described->is_updated = run.is_updated;
    described->is_added = run.is_added;
    const LiveCall *first = &run.calls[ride.board], *last = &run.calls[ride.alight];
    for (const LiveCall *call = first; call <= last; call++)
        add_call(legs, call);
    const Alerts *alerts = &legs->live->changes.alerts;
    legs->found.count = 0;
    alerts_find(alerts, &run.name, (Presence){first->stop, first->departure, first->departure}, &legs->found);
    alerts_find(alerts, &run.name, (Presence){NO_ID, first->departure, last->arrival}, &legs->found);
    alerts_find(alerts, &run.name, (Presence){last->stop, last->arrival, last->arrival}, &legs->found);
    for (size_t i = 0; i < legs->found.count; i++)
        ARRAY_PUSH(legs->alerts, alerts_show(alerts, legs->found.at[i], legs->language));
    described->alert_count = legs->found.count;
}

void live_legs_finish(LiveLegs *legs, UltraRide *rides, size_t count)
{
    for (size_t c = 0, moved = 0; c < legs->calls.count; c++)
        if (legs->calls.at[c].scheduled_stop_code)
            legs->calls.at[c].scheduled_location = &legs->locations.at[moved++];
    for (size_t r = 0, call = 0, alert = 0; legs->live && r < count; r++) {
        rides[r].live_calls = &legs->calls.at[call];
        rides[r].alerts = rides[r].alert_count ? &legs->alerts.at[alert] : NULL;
        call += rides[r].stops_passed_count + 2;
        alert += rides[r].alert_count;
    }
}
