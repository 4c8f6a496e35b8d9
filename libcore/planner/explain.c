#include "planner/explain.h"

enum { FAR_METRES = 100 };

typedef struct {
    char text[sizeof "destination"];
} PlaceName;

/* Places are counted from the origin. */
static PlaceName place_name(const Itinerary *itinerary, size_t place)
{
    PlaceName name;
    if (place == 0 || place == itinerary->stage_count)
        g_strlcpy(name.text, place == 0 ? "origin" : "destination", sizeof name.text);
    else
        g_snprintf(name.text, sizeof name.text, "via[%zu]", place - 1);
    return name;
}

void explain_places(Notices *notices, const Itinerary *itinerary)
{
    for (size_t place = 0; place <= itinerary->stage_count; place++) {
        const End *end =
            place == 0 ? &itinerary->stages[0].first->origin : &itinerary->stages[place - 1].last->destination;
        if (end->is_snapped && end->snap.metres > FAR_METRES)
            notices_add(notices, ULTRA_NOTICE_PLACE_MOVED,
                        "%s is %.0f m from the nearest usable street, and is joined to it by a straight line",
                        place_name(itinerary, place).text, end->snap.metres);
    }
}

static bool has_ride(const Drafts *drafts)
{
    for (size_t d = 0; d < drafts->count; d++)
        if (drafts->at[d].trips > 0)
            return true;
    return false;
}

/* Leaves them in `scratch->reversed`. False if no option rules anything out. */
static bool plan_without_options(const RouteJob *asked, MomentScratch *scratch)
{
    const Goal *goal = &asked->goal;
    if (!asked->binding->filter.is_needed && goal->most_walking == NEVER && goal->most_trips == UINT32_MAX)
        return false;
    RouteJob job = *asked;
    job.settings.options = &(UltraOptions){0};
    job.settings.engine = NULL;
    Goal relaxed = {goal->time, goal->arrive_by, .most_walking = NEVER, .most_trips = UINT32_MAX};
    return moment_plan(scratch, &job, &relaxed, &scratch->reversed, &(Error){0});
}

/* Whether any trip leaves after the request's time, or for arrive-by arrives before it. */
static bool has_more_trips(const SnapshotDay *day, const Goal *goal)
{
    const Timetable *timetable = &day->timetable;
    int64_t time = goal->time - day->day.midnight;
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        const Route *route = &timetable->routes.at[r];
        if (goal->arrive_by
                ? timetable->arrivals.at[route_event(route, 0, 1)] <= time
                : timetable->departures.at[route_event(route, route->trip_count - 1U, route->stop_count - 2U)] >= time)
            return true;
    }
    return false;
}

/* Whether the streets join an end to a stop where some trip can be boarded, or for a destination left. */
static bool reaches_a_stop(const Passage *passage, Heading heading, const Timetable *timetable)
{
    const Walks *walks = passage->walks.scope.walks;
    size_t count = walks_slot_count(walks);
    g_autofree Seconds *seconds = g_new(Seconds, count);
    if (heading == LEAVING)
        KERNEL_PICK(buckets_scan)(&walks->to_stops, walk_legs_origin_climb(&passage->walks), NEVER, seconds, count);
    else
        KERNEL_PICK(buckets_scan)
    (&walks->from_stops, walk_legs_destination_climb(&passage->walks), NEVER, seconds, count);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        const RouteStop *stop = &timetable->route_stops.at[at];
        if ((stop->allows & (heading == LEAVING ? CAN_BOARD : CAN_ALIGHT)) &&
            seconds[walks->slot_of.at[stop->stop]] < NEVER)
            return true;
    }
    return false;
}

static bool explain_cut_off(Notices *notices, const Itinerary *itinerary, const Timetable *timetable)
{
    size_t before = notices->count;
    for (size_t place = 0; place <= itinerary->stage_count; place++) {
        const char *problem = NULL;
        if (place < itinerary->stage_count && !reaches_a_stop(itinerary->stages[place].first, LEAVING, timetable))
            problem = "to a stop with departures on this date";
        else if (place > 0 && !reaches_a_stop(itinerary->stages[place - 1].last, ARRIVING, timetable))
            problem = "from a stop with arrivals on this date";
        if (problem)
            notices_add(notices, ULTRA_NOTICE_NO_STOP_IN_REACH, "%s has no way %s", place_name(itinerary, place).text,
                        problem);
    }
    return notices->count > before;
}

/* Returns whether trips past the horizon could change it. */
static bool explain_no_ride(Notices *notices, const RouteJob *job, bool can_walk, MomentScratch *scratch)
{
    const Goal *goal = &job->goal;
    const Drafts *all = plan_without_options(job, scratch) ? &scratch->reversed : &(Drafts){0};
    if (has_ride(all) || (all->count > 0 && !can_walk)) {
        notices_add(notices, ULTRA_NOTICE_OPTIONS_EXCLUDE,
                    has_ride(all) ? "there are journeys with a ride, but the options rule them out"
                                  : "there is a way without a ride, but it is longer than the options allow");
        return false;
    }
    const SnapshotDay *day =
        snapshot_day_at(job->snapshot, goal->time, goal->arrive_by ? ARRIVE_BY : DEPART_AT, &(Error){0});
    if (!has_more_trips(day, goal))
        notices_add(notices, ULTRA_NOTICE_NO_MORE_TRIPS,
                    goal->arrive_by ? "no trip has run yet by this time" : "no trip runs any more after this time");
    else if (can_walk)
        notices_add(notices, ULTRA_NOTICE_WALKING_IS_QUICKER, "no journey with a ride is quicker than the one without");
    else if (explain_cut_off(notices, job->itinerary, &day->timetable))
        return false;
    else
        notices_add(notices, ULTRA_NOTICE_NO_CONNECTION,
                    "trips run, but none of them join these places from this time %s", goal->arrive_by ? "back" : "on");
    return true;
}

/* A trip that was not searched can only beat a journey that finishes past the horizon. */
static void explain_horizon(Notices *notices, const RouteJob *job, const Drafts *drafts)
{
    const UltraSnapshot *snapshot = job->snapshot;
    if (!snapshot->manifest || snapshot->manifest->is_plain_network)
        return;
    const Day *day = job->final_day;
    bool arrive_by = job->goal.arrive_by;
    int64_t horizon = snapshot->manifest->horizon_seconds, earliest = INT64_MAX;
    for (size_t d = 0; d < drafts->count; d++)
        earliest = MIN(earliest, draft_finish(&drafts->at[d], arrive_by));
    int64_t slack = job->goal.less_walking ? job->goal.slack : 0;
    /* No date is shorter than this. The test spares most requests a look at the time zone. */
    enum { SHORTEST_DATE = 22 * 3600 };
    if (!arrive_by && earliest <= day->midnight + SHORTEST_DATE + horizon - slack)
        return;
    int64_t edge = own_time(zone_midnight(snapshot->zone, day->date + !arrive_by), arrive_by);
    if (earliest > edge + horizon - slack)
        notices_add(notices, ULTRA_NOTICE_HORIZON, "trips more than %g h %s of %s lie past the snapshot's horizon",
                    (double)horizon / 3600, arrive_by ? "before the start" : "after the end",
                    date_text(day->date).text);
}

void explain_journeys(Notices *notices, const RouteJob *job, const Drafts *drafts, MomentScratch *scratch)
{
    if (has_ride(drafts) || explain_no_ride(notices, job, drafts->count > 0, scratch))
        explain_horizon(notices, job, drafts);
}
