/* Adds what live data says to boards and trips. Their times and stops are the live ones already, as they are read from
 * the live days. With no live data in force, nothing here does anything. */
#pragma once

#include "live/live.h"
#include "stops/run.h"

/* It owns the alerts of one answer. */
typedef struct {
    const Live *live; /* NULL if none is in force */
    const char *language;
    LiveCalls scratch;
    Indexes found;
    ARRAY(UltraAlert) alerts;
} LiveDetails;

void live_details_init(LiveDetails *details, const UltraSnapshot *snapshot, const char *language);
void live_details_fini(LiveDetails *details);

/* Only with live data. The view lasts until the next call here. */
static inline RunView live_details_view(LiveDetails *details, const DayRun *run)
{
    return live_view_trip(details->live, run->day, run->timetable, run->trip, &details->scratch);
}

bool live_skips_call(LiveDetails *details, const DayRun *run, uint32_t call);

/* For a run of a scheduled day: whether riders must be told that it makes this call at none of these stops. */
bool live_drops_call(LiveDetails *details, const DayRun *run, uint32_t call, const bool *has_stop);

/* Only with live data: the length of the texts of a row's alerts. */
size_t live_details_alert_bytes(LiveDetails *details, const BoardRow *row);

/* Each of these three appends the alerts that apply to `alerts`, and says how many there are. A call that is dropped,
 * and a run that is cancelled, are those of a scheduled day. */
void live_details_add_to_row(LiveDetails *details, const BoardRow *row, UltraDeparture *departure);
size_t live_details_add_to_trip(LiveDetails *details, const DayRun *run, UltraRun *described, UltraCall *calls);
size_t live_details_add_for_stop(LiveDetails *details, LocationId location, int64_t time);

/* Once all are added: gives the departures theirs, which come first, and returns where the rest start. */
const UltraAlert *live_details_link(const LiveDetails *details, UltraDeparture *departures, size_t count);
