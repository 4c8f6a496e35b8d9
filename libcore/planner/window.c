#include "planner/window.h"

#include <inttypes.h>

enum { EARLIER = 'e', LATER = 'l' };

/* Unix times. Both ends are included. */
typedef struct {
    int64_t first, last;
} Moments;

bool inquiry_bind(Inquiry *inquiry, int64_t time, Error *error)
{
    Binding *binding = inquiry->binding;
    inquiry->terms.time = time;
    if (!binding_bind(binding, inquiry->snapshot, &inquiry->terms, error))
        return false;
    inquiry->question.time = binding->time;
    inquiry->journeys->scope.day = binding->day;
    inquiry->journeys->scope.timetable = binding->timetable;
    return true;
}

bool inquiry_add(Inquiry *inquiry, Rides rides, Error *error)
{
    return journeys_add(inquiry->journeys, rides) ||
           FAIL(error, ULTRA_CORRUPT, "snapshot %s: its streets do not join a journey's rides", inquiry->snapshot->id);
}

void window_fini(Window *window)
{
    ARRAY_FREE(window->candidates);
    ARRAY_FREE(window->rides);
    ARRAY_FREE(window->best_arrivals);
}

static Candidate keep(Window *window, const Binding *binding, Pareto pareto, size_t index)
{
    Outcome outcome = pareto.outcomes[index];
    Rides rides = search_rides(binding->search, index);
    Candidate candidate = {binding->day->midnight + outcome.departure,
                           binding->day->midnight + outcome.arrival,
                           outcome.trips,
                           window->rides.count,
                           rides.count,
                           binding->day,
                           binding->timetable};
    for (size_t r = 0; r < rides.count; r++)
        ARRAY_PUSH(window->rides, rides.at[r]);
    return candidate;
}

/* Which of a moment's outcomes is the candidate, or their count if none is. */
static size_t find_outcome(const Inquiry *inquiry, Pareto pareto, const Candidate *candidate)
{
    int64_t midnight = inquiry->binding->day->midnight;
    size_t i = 0;
    while (i < pareto.count &&
           !(pareto.outcomes[i].trips == candidate->trips &&
             (inquiry->terms.arrive_by ? midnight + pareto.outcomes[i].departure == candidate->departure
                                       : midnight + pareto.outcomes[i].arrival == candidate->arrival)))
        i++;
    return i;
}

/* Takes the waiting off the candidate's free end. Returns the travel time that is left. */
static int64_t trim(const Window *window, Inquiry *inquiry, Candidate *candidate)
{
    const Ride *rides = window->rides.at + candidate->first_ride;
    if (inquiry->terms.arrive_by)
        candidate->arrival =
            MIN(candidate->arrival, journeys_arrival(inquiry->journeys, rides[candidate->ride_count - 1]));
    else
        candidate->departure = MAX(candidate->departure, journeys_departure(inquiry->journeys, rides[0]));
    return candidate->arrival - candidate->departure;
}

/* What the window's far end gets may be had by setting out later still. This finds the quickest form of it. One second
 * less is tried at every other step, since that nearly always settles it, and the steps between bisect. */
static void tighten(Window *window, Inquiry *inquiry, Candidate *candidate)
{
    const Binding *binding = inquiry->binding;
    int64_t enough = trim(window, inquiry, candidate), too_little = -1;
    for (bool bisects = false; enough - too_little > 1; bisects = !bisects) {
        int64_t tried = bisects ? (enough + too_little) / 2 : enough - 1;
        int64_t moment = inquiry->terms.arrive_by ? candidate->departure + tried : candidate->arrival - tried;
        Question question = inquiry->question;
        question.time = (Seconds)CLAMP(moment - binding->day->midnight, -MAX_SECONDS, MAX_SECONDS);
        Pareto pareto =
            question.time == moment - binding->day->midnight ? search_route(binding->search, &question) : (Pareto){0};
        size_t found = find_outcome(inquiry, pareto, candidate);
        if (found < pareto.count) {
            *candidate = keep(window, binding, pareto, found);
            enough = trim(window, inquiry, candidate);
        } else {
            too_little = tried;
        }
    }
}

/* The moments lie within one date. */
static bool search_date(Window *window, Inquiry *inquiry, Moments moments, bool *can_walk, Error *error)
{
    const Binding *binding = inquiry->binding;
    bool arrive_by = inquiry->terms.arrive_by;
    if (!inquiry_bind(inquiry, arrive_by ? moments.last : moments.first, error))
        return false;
    size_t first = window->candidates.count;
    Pareto pareto = search_window(binding->search, &inquiry->question, (Seconds)(moments.last - moments.first));
    *can_walk = pareto.count > 0 && pareto.outcomes[0].trips == 0;
    for (size_t i = *can_walk; i < pareto.count; i++)
        if (pareto.outcomes[i].trips <= binding->most_trips)
            ARRAY_PUSH(window->candidates, keep(window, binding, pareto, i));
    for (size_t c = first; c < window->candidates.count; c++) {
        Candidate *candidate = &window->candidates.at[c];
        if (arrive_by ? candidate->arrival == moments.first : candidate->departure == moments.last)
            tighten(window, inquiry, candidate);
    }
    return true;
}

static int compare_latest_first(const void *one, const void *other)
{
    const Candidate *a = one, *b = other;
    if (a->departure != b->departure)
        return COMPARE(b->departure, a->departure);
    if (a->arrival != b->arrival)
        return COMPARE(a->arrival, b->arrival);
    return a->trips != b->trips ? COMPARE(a->trips, b->trips) : COMPARE(a->first_ride, b->first_ride);
}

/* Two dates find the same journeys around their midnight. Leaves the candidates with the latest first. */
static void drop_dominated(Window *window)
{
    ARRAY_SORT(window->candidates, compare_latest_first);
    window->best_arrivals.count = 0;
    size_t kept = 0;
    for (size_t c = 0; c < window->candidates.count; c++) {
        Candidate candidate = window->candidates.at[c];
        while (window->best_arrivals.count <= candidate.trips)
            ARRAY_PUSH(window->best_arrivals, INT64_MAX);
        bool is_dominated = false;
        for (uint32_t trips = 1; trips <= candidate.trips; trips++)
            is_dominated |= window->best_arrivals.at[trips] <= candidate.arrival;
        if (is_dominated)
            continue;
        window->best_arrivals.at[candidate.trips] = candidate.arrival;
        window->candidates.at[kept++] = candidate;
    }
    window->candidates.count = kept;
}

static bool drop_seen(Window *window, Inquiry *inquiry, int64_t seam, Error *error)
{
    if (!inquiry_bind(inquiry, seam, error))
        return false;
    Pareto seen = search_route(inquiry->binding->search, &inquiry->question);
    size_t kept = 0;
    for (size_t c = 0; c < window->candidates.count; c++)
        if (find_outcome(inquiry, seen, &window->candidates.at[c]) == seen.count)
            window->candidates.at[kept++] = window->candidates.at[c];
    window->candidates.count = kept;
    return true;
}

static bool add_journeys(const Window *window, Inquiry *inquiry, Error *error)
{
    for (size_t c = window->candidates.count; c-- > 0;) {
        const Candidate *candidate = &window->candidates.at[c];
        inquiry->journeys->scope.day = candidate->day;
        inquiry->journeys->scope.timetable = candidate->timetable;
        if (!inquiry_add(inquiry, (Rides){window->rides.at + candidate->first_ride, candidate->ride_count}, error))
            return false;
    }
    return true;
}

/* A cursor is a direction, and the last moment in that direction that has been answered for. */
static Cursor cursor_at(char direction, int64_t seam, int64_t end_of_timetable)
{
    Cursor cursor = {""};
    if (seam != end_of_timetable)
        g_snprintf(cursor.text, sizeof cursor.text, "%c%" PRId64, direction, seam);
    return cursor;
}

static bool read_cursor(const char *cursor, int64_t *seam, Error *error)
{
    return ((*cursor == EARLIER || *cursor == LATER) &&
            g_ascii_string_to_signed(cursor + 1, 10, INT64_MIN, INT64_MAX, seam, NULL)) ||
           FAIL(error, ULTRA_INVALID, "cursor: \"%.40s\" did not come from an answer", cursor);
}

bool window_plan(Window *window, Inquiry *inquiry, uint32_t seconds, const char *cursor, Error *error)
{
    const UltraSnapshot *snapshot = inquiry->snapshot;
    int64_t anchor = inquiry->terms.time;
    if ((cursor && !read_cursor(cursor, &anchor, error)) || !inquiry_bind(inquiry, anchor, error))
        return false;
    bool looks_back = cursor ? *cursor == EARLIER : inquiry->terms.arrive_by;
    int64_t near = cursor ? 1 : 0;
    Moments all = {zone_midnight(snapshot->zone, snapshot->first_date),
                   zone_midnight(snapshot->zone, snapshot->last_date + 1) - 1};
    Moments page = looks_back ? (Moments){MAX(anchor - seconds, all.first), anchor - near}
                              : (Moments){anchor + near, MIN(anchor + seconds, all.last)};

    bool can_walk = false;
    window->candidates.count = window->rides.count = 0;
    for (Moments date = {.last = page.first - 1}; date.last < page.last;) {
        date.first = date.last + 1;
        int64_t next_midnight = zone_midnight(snapshot->zone, zone_date(snapshot->zone, date.first) + 1);
        /* Where the clocks go back across midnight, a date comes again after the next has begun. */
        date.last = next_midnight > date.first ? MIN(page.last, next_midnight - 1) : page.last;
        if (!search_date(window, inquiry, date, &can_walk, error))
            return false;
    }
    drop_dominated(window);
    if (cursor ? !drop_seen(window, inquiry, anchor, error) : can_walk && !inquiry_add(inquiry, (Rides){0}, error))
        return false;
    window->first_moment = page.first;
    window->last_moment = page.last;
    window->earlier = cursor_at(EARLIER, page.first, all.first);
    window->later = cursor_at(LATER, page.last, all.last);
    return add_journeys(window, inquiry, error);
}
