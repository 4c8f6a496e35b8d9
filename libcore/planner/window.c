#include "planner/window.h"

#include <inttypes.h>

enum { EARLIER = 'e', LATER = 'l' };

/* One request's window. */
typedef struct {
    Window *window;
    MomentScratch *scratch;
    RouteJob *job;
    Drafts *drafts;
} Page;

void window_fini(Window *window)
{
    ARRAY_FREE(window->of_moment);
    ARRAY_FREE(window->front);
    ARRAY_FREE(window->ride_starts);
}

static Goal goal_at(const Page *page, int64_t time)
{
    Goal goal = page->job->goal;
    goal.time = time;
    return goal;
}

static void keep(const Page *page, const Draft *draft)
{
    if (draft->trips > 0) {
        ARRAY_PUSH(*page->drafts, *draft);
    } else {
        page->window->walk = *draft;
        page->window->can_walk = true;
    }
}

/* For a single stage, one search takes in all moments. `start` is in own time, here and below. */
static bool search_at_once(const Page *page, int64_t start, Seconds seconds, Error *error)
{
    RouteJob *job = page->job;
    Drafts *found = &page->window->of_moment;
    Goal goal = goal_at(page, own_time(start, job->goal.arrive_by));
    found->count = 0;
    if (!route_job_extend(job, 0, &goal, seconds, &(Draft){0}, found, error))
        return false;
    for (size_t d = 0; d < found->count; d++) {
        draft_settle(&found->at[d], job->itinerary, job->rides, goal.time, goal.arrive_by);
        keep(page, &found->at[d]);
    }
    return true;
}

static int compare_times(const void *one, const void *other)
{
    return COMPARE(*(const int64_t *)one, *(const int64_t *)other);
}

/* The journey with no ride finishes later with each second, so one that it hides now may be worth taking by the time
 * that it starts. This lists when such a journey could start: it walks some stages, and then rides. */
static bool list_ride_starts(const Page *page, const Draft *walk, Seconds seconds, Error *error)
{
    RouteJob *job = page->job;
    Window *window = page->window;
    Goal goal = job->goal;
    goal.slack = (Seconds)MIN(walk->arrival - walk->departure + goal.slack, MAX_SECONDS);
    goal.less_walking = goal_counts_walking(&goal);
    for (size_t s = 0; s < job->itinerary->stage_count; s++) {
        goal.time = goal.arrive_by ? walk->stages[s].arrival : walk->stages[s].departure;
        int64_t lead = own_time(goal.time, goal.arrive_by) - draft_start(walk, goal.arrive_by);
        Pareto found;
        if (!route_job_search(job, s, &goal, seconds, &found, error))
            return false;
        for (size_t i = 0; i < found.count; i++) {
            Seconds time = goal.arrive_by ? found.outcomes[i].arrival : found.outcomes[i].departure;
            ARRAY_PUSH(window->ride_starts, own_time(job->binding->day->midnight + time, goal.arrive_by) - lead);
        }
    }
    ARRAY_PUSH(window->ride_starts, draft_start(walk, goal.arrive_by) + seconds);
    ARRAY_SORT(window->ride_starts, compare_times);
    return true;
}

/* The first of the ride starts after that of the walk, which must start before `last`. */
static bool find_ride_start(const Page *page, const Draft *walk, int64_t last, int64_t *next, Error *error)
{
    const Window *window = page->window;
    int64_t now = draft_start(walk, page->job->goal.arrive_by);
    if (!window->ride_starts.count && !list_ride_starts(page, walk, (Seconds)(last - now), error))
        return false;
    const int64_t *start = window->ride_starts.at;
    while (*start <= now)
        start++;
    *next = *start;
    return true;
}

/* With places on the way, moment by moment. The answer stays the same until one of its journeys has started. */
static bool search_in_steps(const Page *page, int64_t start, Seconds seconds, Error *error)
{
    Drafts *found = &page->window->of_moment;
    bool arrive_by = page->job->goal.arrive_by;
    page->window->ride_starts.count = 0;
    for (int64_t now = start, last = start + seconds, next; now <= last; now = next) {
        Goal goal = goal_at(page, own_time(now, arrive_by));
        if (!moment_plan(page->scratch, page->job, &goal, found, error))
            return false;
        next = last + 1;
        for (size_t d = 0; d < found->count; d++) {
            const Draft *draft = &found->at[d];
            int64_t change = draft_start(draft, arrive_by) + 1;
            if (draft->trips == 0 && now < last && !find_ride_start(page, draft, last, &change, error))
                return false;
            next = MIN(next, MAX(change, now + 1));
            keep(page, draft);
        }
    }
    return true;
}

/* The moments lie within one date. */
static bool search_date(const Page *page, Moments moments, Error *error)
{
    int64_t start = page->job->goal.arrive_by ? -moments.last : moments.first;
    Seconds seconds = (Seconds)(moments.last - moments.first);
    return page->job->itinerary->stage_count == 1 ? search_at_once(page, start, seconds, error)
                                                  : search_in_steps(page, start, seconds, error);
}

static int compare_latest_first(const void *one, const void *other)
{
    const Draft *a = one, *b = other;
    if (a->departure != b->departure)
        return COMPARE(b->departure, a->departure);
    if (a->arrival != b->arrival)
        return COMPARE(a->arrival, b->arrival);
    if (a->trips != b->trips)
        return COMPARE(a->trips, b->trips);
    return a->walking != b->walking ? COMPARE(a->walking, b->walking)
                                    : COMPARE(a->stages[0].first_ride, b->stages[0].first_ride);
}

/* Leaving its departure aside. */
static bool is_as_good(const Draft *one, const Draft *other, bool counts_walking)
{
    return one->arrival <= other->arrival && one->trips <= other->trips &&
           (!counts_walking || one->walking <= other->walking);
}

/* Two dates or two steps find the same journeys. Leaves the drafts with the latest first. */
static void drop_dominated(const Page *page)
{
    Drafts *drafts = page->drafts;
    Window *window = page->window;
    bool counts_walking = page->job->goal.less_walking;
    ARRAY_SORT(*drafts, compare_latest_first);
    window->front.count = 0;
    size_t kept = 0;
    for (size_t d = 0; d < drafts->count; d++) {
        const Draft *draft = &drafts->at[d];
        bool is_dominated = false;
        for (size_t f = 0; !is_dominated && f < window->front.count; f++)
            is_dominated = is_as_good(&drafts->at[window->front.at[f]], draft, counts_walking);
        if (is_dominated)
            continue;
        for (size_t f = window->front.count; f-- > 0;)
            if (is_as_good(draft, &drafts->at[window->front.at[f]], counts_walking))
                window->front.at[f] = window->front.at[--window->front.count];
        ARRAY_PUSH(window->front, kept);
        drafts->at[kept++] = *draft;
    }
    drafts->count = kept;
}

static bool drop_seen(const Page *page, int64_t seam, Error *error)
{
    Drafts *drafts = page->drafts, *seen = &page->window->of_moment;
    Goal goal = goal_at(page, seam);
    if (!moment_plan(page->scratch, page->job, &goal, seen, error))
        return false;
    size_t kept = 0;
    for (size_t d = 0; d < drafts->count; d++) {
        size_t s = 0;
        while (s < seen->count && !draft_equals(&seen->at[s], &drafts->at[d], &goal))
            s++;
        if (s == seen->count)
            drafts->at[kept++] = drafts->at[d];
    }
    drafts->count = kept;
    return true;
}

/* What the window's far end gets may be had by starting later still. */
static bool start_late(const Page *page, Moments moments, Error *error)
{
    bool arrive_by = page->job->goal.arrive_by;
    int64_t far_end = arrive_by ? -moments.first : moments.last;
    for (size_t d = 0; d < page->drafts->count; d++)
        if (draft_start(&page->drafts->at[d], arrive_by) >= far_end &&
            !moment_start_late(page->scratch, page->job, &page->drafts->at[d], error))
            return false;
    ARRAY_SORT(*page->drafts, compare_latest_first);
    return true;
}

static void reverse(Drafts *drafts)
{
    for (size_t d = 0; d < drafts->count / 2; d++) {
        Draft draft = drafts->at[d];
        drafts->at[d] = drafts->at[drafts->count - 1 - d];
        drafts->at[drafts->count - 1 - d] = draft;
    }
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

static bool search_dates(const Page *page, Moments moments, Error *error)
{
    GTimeZone *zone = page->job->snapshot->zone;
    for (Moments date = {.last = moments.first - 1}; date.last < moments.last;) {
        date.first = date.last + 1;
        int64_t next_midnight = zone_midnight(zone, zone_date(zone, date.first) + 1);
        /* Where the clocks go back across midnight, a date comes again after the next has begun. */
        date.last = next_midnight > date.first ? MIN(moments.last, next_midnight - 1) : moments.last;
        if (!search_date(page, date, error))
            return false;
    }
    return true;
}

bool window_plan(Window *window, MomentScratch *scratch, RouteJob *job, const UltraRequest *request, Drafts *drafts,
                 Error *error)
{
    const char *cursor = request->cursor;
    int64_t anchor = request->time, seconds = request->window_seconds;
    if ((cursor && !read_cursor(cursor, &anchor, error)) ||
        !snapshot_day_at(job->snapshot, anchor, request->arrive_by ? ARRIVE_BY : DEPART_AT, error))
        return false;
    bool looks_back = cursor ? *cursor == EARLIER : request->arrive_by;
    int64_t near = cursor ? 1 : 0;
    Moments all = moments_covered(job->snapshot);
    Moments moments = looks_back ? (Moments){MAX(anchor - seconds, all.first), anchor - near}
                                 : (Moments){anchor + near, MIN(anchor + seconds, all.last)};
    window->moments = moments;
    window->earlier = cursor_at(EARLIER, moments.first, all.first);
    window->later = cursor_at(LATER, moments.last, all.last);
    window->can_walk = false;
    drafts->count = 0;

    Page page = {window, scratch, job, drafts};
    if (!search_dates(&page, moments, error))
        return false;
    drop_dominated(&page);
    if ((cursor && !drop_seen(&page, anchor, error)) || !start_late(&page, moments, error))
        return false;
    if (window->can_walk && !cursor) {
        draft_settle(&window->walk, job->itinerary, job->rides, anchor, request->arrive_by);
        ARRAY_PUSH(*drafts, window->walk);
    }
    reverse(drafts);
    return true;
}
