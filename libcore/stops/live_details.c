#include "stops/live_details.h"

#include <string.h>

void live_details_init(LiveDetails *details, const UltraSnapshot *snapshot, const char *language)
{
    *details = (LiveDetails){live_is_in_force(snapshot) ? snapshot->live : NULL, .language = language};
    ARRAY_RESERVE(details->alerts, 1); /* so that they are never NULL */
}

void live_details_fini(LiveDetails *details)
{
    ARRAY_FREE(details->scratch);
    ARRAY_FREE(details->found);
    ARRAY_FREE(details->alerts);
}

static bool halts_at(const LiveCall *call, const bool *has_stop)
{
    return has_stop[call->stop] && !(call->flags & IS_SKIPPED);
}

/* A replacement has calls of its own, which cannot be paired with the timetable's. */
static bool has_calls_of(const RunView *view, const DayRun *run)
{
    return view->shown_as == run_names(run)->trip && view->call_count == run_last_call(run) + 1;
}

bool live_skips_call(LiveDetails *details, const DayRun *run, uint32_t call)
{
    if (!details->live)
        return false;
    RunView view = live_details_view(details, run);
    return has_calls_of(&view, run) && (view.calls[call].flags & IS_SKIPPED);
}

bool live_drops_call(LiveDetails *details, const DayRun *run, uint32_t call, const bool *has_stop)
{
    RunView view = live_details_view(details, run);
    if (view.state != RUN_GOES)
        return view.state == RUN_CANCELLED;
    if (has_calls_of(&view, run))
        return !halts_at(&view.calls[call], has_stop);
    for (uint32_t i = 0; i < view.call_count; i++)
        if (halts_at(&view.calls[i], has_stop))
            return false;
    return true;
}

static void add_to_run(const RunView *view, UltraRun *run)
{
    run->start = view->name.start;
    run->is_live = view->is_updated;
    run->is_cancelled = view->state == RUN_CANCELLED;
    run->is_added = view->is_added;
}

static void add_stops(const Catalog *catalog, const LiveCall *live, UltraCall *call)
{
    call->is_moved = live->stop != live->scheduled_stop;
    call->stop = stop_describe(catalog, live->stop);
    call->scheduled_stop = stop_describe(catalog, live->scheduled_stop);
}

static void cancel(UltraCall *call)
{
    call->is_cancelled = true;
    call->can_board = call->can_alight = false;
    call->pickup = call->drop_off = ULTRA_ARRANGE_NOTHING;
}

static void add_to_call(const RunView *view, const DayRun *run, uint32_t index, UltraCall *call)
{
    if (view->state == RUN_CANCELLED)
        cancel(call);
    if (view->state == RUN_CANCELLED || !has_calls_of(view, run))
        return;
    const LiveCall *live = &view->calls[index];
    add_stops(run->catalog, live, call);
    call->scheduled_arrival = live->scheduled_arrival;
    call->scheduled_departure = live->scheduled_departure;
    call->arrival_is_live = live->flags & ARRIVAL_IS_LIVE;
    call->departure_is_live = live->flags & DEPARTURE_IS_LIVE;
    if (live->flags & IS_SKIPPED)
        cancel(call);
}

static void find_alerts(LiveDetails *details, const RunName *run, Presence presence)
{
    alerts_find(&details->live->changes.alerts, run, presence, &details->found);
}

static size_t show_alerts(LiveDetails *details)
{
    size_t count = details->found.count;
    for (size_t i = 0; i < count; i++)
        ARRAY_PUSH(details->alerts,
                   alerts_show(&details->live->changes.alerts, details->found.at[i], details->language));
    details->found.count = 0;
    return count;
}

static void find_alerts_of_row(LiveDetails *details, const RunName *run, const BoardRow *row)
{
    find_alerts(details, run, (Presence){run_stop(&row->run, row->call)->stop, row->time, row->time});
    find_alerts(details, run, (Presence){NO_ID, row->time, row->time});
}

size_t live_details_alert_bytes(LiveDetails *details, const BoardRow *row)
{
    RunView view = live_details_view(details, &row->run);
    find_alerts_of_row(details, &view.name, row);
    size_t bytes = 0;
    while (details->found.count) {
        UltraAlert alert =
            alerts_show(&details->live->changes.alerts, details->found.at[--details->found.count], details->language);
        bytes += strlen(alert.id) + strlen(alert.header) + strlen(alert.description) + strlen(alert.url);
    }
    return bytes;
}

void live_details_add_to_row(LiveDetails *details, const BoardRow *row, UltraDeparture *departure)
{
    if (!details->live)
        return;
    const DayRun *run = &row->run;
    RunView view = live_details_view(details, run);
    add_to_run(&view, &departure->run);
    if (!row->is_dropped)
        add_to_call(&view, run, row->call, &departure->call);
    else
        cancel(&departure->call);
    if (row->is_dropped && view.state == RUN_GOES && has_calls_of(&view, run))
        add_stops(run->catalog, &view.calls[row->call], &departure->call);
    find_alerts_of_row(details, &view.name, row);
    departure->alert_count = show_alerts(details);
}

size_t live_details_add_to_trip(LiveDetails *details, const DayRun *run, UltraRun *described, UltraCall *calls)
{
    if (!details->live)
        return 0;
    RunView view = live_details_view(details, run);
    add_to_run(&view, described);
    uint32_t last = run_last_call(run);
    find_alerts(details, &view.name, (Presence){NO_ID, calls[0].departure, calls[last].arrival});
    for (uint32_t i = 0; i <= last; i++) {
        add_to_call(&view, run, i, &calls[i]);
        find_alerts(details, &view.name, (Presence){run_stop(run, i)->stop, calls[i].arrival, calls[i].departure});
    }
    return show_alerts(details);
}

size_t live_details_add_for_stop(LiveDetails *details, LocationId location, int64_t time)
{
    if (!details->live)
        return 0;
    Platforms platforms = catalog_platforms(&details->live->view.catalog, location);
    for (size_t i = 0; i <= platforms.count; i++)
        find_alerts(details, NULL, (Presence){i ? platforms.at[i - 1] : location, time, time});
    return show_alerts(details);
}

const UltraAlert *live_details_link(const LiveDetails *details, UltraDeparture *departures, size_t count)
{
    const UltraAlert *next = details->alerts.at;
    for (size_t i = 0; i < count; next += departures[i++].alert_count)
        departures[i].alerts = next;
    return next;
}
