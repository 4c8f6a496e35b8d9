#include "planner/draft.h"

static StopId stop_of(const Timetable *timetable, Ride ride, uint32_t position)
{
    return timetable->route_stops.at[timetable->routes.at[ride.route].first_stop + position].stop;
}

static EventId event_of(const Timetable *timetable, Ride ride, uint32_t position)
{
    return route_event(&timetable->routes.at[ride.route], ride.trip, position);
}

static void trim_to_rides(DraftStage *times, Stage *stage, const Ride *rides)
{
    const Timetable *timetable = times->timetable;
    Ride first = rides[0], last = rides[times->ride_count - 1];
    StopId boarded = stop_of(timetable, first, first.board), left = stop_of(timetable, last, last.alight);
    times->departure = times->day->midnight + timetable->departures.at[event_of(timetable, first, first.board)] -
                       timetable_first_buffer(timetable, boarded) -
                       walk_legs_seconds(&stage->first->walks, (WalkEnds){REQUEST_END, boarded});
    times->arrival = times->day->midnight + timetable->arrivals.at[event_of(timetable, last, last.alight)] +
                     walk_legs_seconds(&stage->last->walks, (WalkEnds){left, REQUEST_END});
}

static Seconds whole_walk(Stage *stage)
{
    return walk_legs_seconds(&stage->main.walks, (WalkEnds){REQUEST_END, REQUEST_END});
}

void draft_settle(Draft *draft, Itinerary *itinerary, const DraftRides *rides, int64_t time, bool arrive_by)
{
    Stage *stages = itinerary->stages;
    DraftStage *times = draft->stages;
    size_t count = itinerary->stage_count, fixed = count;
    for (size_t s = count; s-- > 0;) {
        if (times[s].ride_count) {
            trim_to_rides(&times[s], &stages[s], rides->at + times[s].first_ride);
            fixed = s;
        }
    }
    if (fixed == count) {
        fixed = arrive_by ? count - 1 : 0;
        Seconds walk = whole_walk(&stages[fixed]);
        times[fixed].departure = arrive_by ? time - walk : time;
        times[fixed].arrival = times[fixed].departure + walk;
    }
    for (size_t s = fixed; s-- > 0;) {
        times[s].arrival = times[s + 1].departure - stages[s + 1].stay;
        times[s].departure = times[s].arrival - whole_walk(&stages[s]);
    }
    for (size_t s = fixed + 1; s < count; s++) {
        if (!times[s].ride_count) {
            times[s].departure = times[s - 1].arrival + stages[s].stay;
            times[s].arrival = times[s].departure + whole_walk(&stages[s]);
        }
    }
    draft->departure = times[0].departure;
    draft->arrival = times[count - 1].arrival;
}

static int compare_drafts(const void *one, const void *other, void *is_arrive_by)
{
    const Draft *a = one, *b = other;
    bool arrive_by = *(bool *)is_arrive_by;
    if (a->trips != b->trips)
        return COMPARE(a->trips, b->trips);
    int order = COMPARE(draft_finish(a, arrive_by), draft_finish(b, arrive_by));
    return order ? order : COMPARE(a->walking, b->walking);
}

void drafts_keep_best(Drafts *drafts, bool arrive_by, bool counts_walking)
{
    if (drafts->count > 1)
        g_qsort_with_data(drafts->at, (int)drafts->count, sizeof *drafts->at, compare_drafts, &arrive_by);
    size_t kept = 0;
    for (size_t d = 0; d < drafts->count; d++) {
        const Draft *draft = &drafts->at[d];
        bool is_beaten = false;
        for (size_t k = kept; !is_beaten && k-- > 0;)
            is_beaten = draft_finish(&drafts->at[k], arrive_by) <= draft_finish(draft, arrive_by) &&
                        (!counts_walking || drafts->at[k].walking <= draft->walking);
        if (!is_beaten)
            drafts->at[kept++] = *draft;
    }
    drafts->count = kept;
}
