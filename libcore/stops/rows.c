#include "stops/rows.h"

#include <string.h>

/* A run's last hop can take as long as a feed's times can be, and is in no day after the one that it starts on. */
enum { LONGEST_HOP_DAYS = 31 };

typedef struct {
    const RowSearch *search;
    DayPart part;
    BoardRows *rows;
    Indexes neighbours;
    bool wants_dropped; /* the part is a scheduled one, read for the calls that live data has dropped */
} Scan;

/* When the vehicle could last be boarded before it became this run; or INT64_MIN if it brings no riders along. */
static int64_t last_departure_before(Scan *scan, const DayRun *run)
{
    int64_t latest = INT64_MIN;
    scan->neighbours.count = 0;
    run_list_neighbours(run, true, &scan->neighbours);
    for (size_t i = 0; i < scan->neighbours.count; i++) {
        DayRun before = day_run(run->catalog, run->day, run->timetable, scan->neighbours.at[i]);
        latest = MAX(latest, run_last_departure(&before));
    }
    return latest;
}

static bool goes_on(Scan *scan, const DayRun *run)
{
    scan->neighbours.count = 0;
    run_list_neighbours(run, false, &scan->neighbours);
    return scan->neighbours.count > 0;
}

/* Several days may have the run. The row is read from the one that is sure to have all that it depends on. */
static bool is_listed(Scan *scan, BoardRow *row)
{
    const DayRun *run = &row->run;
    int64_t home = row->time;
    if (scan->search->arrivals) {
        row->through_only = !run_can_alight(run, row->call);
        if (row->through_only && (row->call < run_last_call(run) || !goes_on(scan, run)))
            return false;
        home = MIN(home, run_last_departure(run));
    } else if (!run_can_board(run, row->call)) {
        row->through_only = true;
        if (row->call > 0 || (home = last_departure_before(scan, run)) == INT64_MIN)
            return false;
    }
    if (home < scan->part.begin || home >= scan->part.end)
        return false;
    /* Where the call is skipped, the scheduled day gives its row. */
    if (row->through_only && live_skips_call(scan->search->live, run, row->call))
        return false;
    row->is_dropped = scan->wants_dropped;
    return !row->is_dropped ||
           (!row->through_only && live_drops_call(scan->search->live, run, row->call, scan->search->has_stop));
}

static int64_t time_at(const Scan *scan, const Route *route, uint32_t trip, uint32_t position)
{
    const Timetable *timetable = scan->part.timetable;
    const Seconds *times = scan->search->arrivals ? timetable->arrivals.at : timetable->departures.at;
    return scan->part.day->midnight + times[route_event(route, trip, position)];
}

static int trips_before(const Scan *scan, const Route *route, uint32_t position, int64_t time)
{
    uint32_t low = 0, high = route->trip_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (time_at(scan, route, middle, position) < time)
            low = middle + 1;
        else
            high = middle;
    }
    return (int)low;
}

static void scan_route_stop(Scan *scan, const Route *route, uint32_t position)
{
    const RowSearch *search = scan->search;
    int step = search->is_backward ? -1 : 1;
    int trip = trips_before(scan, route, position, search->time + search->is_backward) - search->is_backward;
    int64_t furthest = search->time;
    for (size_t found = 0; trip >= 0 && trip < route->trip_count; trip += step) {
        BoardRow row = {{&search->snapshot->catalog, scan->part.day, scan->part.timetable, route,
                         route->first_trip + (uint32_t)trip},
                        .time = time_at(scan, route, (uint32_t)trip, position)};
        row.call = position - run_first_position(&row.run);
        if (row.time > search->latest || (found >= search->wanted && row.time != furthest))
            break;
        if (row.call > run_last_call(&row.run) || (search->has_line && !search->has_line[run_trip(&row.run)->line]) ||
            !is_listed(scan, &row))
            continue;
        ARRAY_PUSH(*scan->rows, row);
        found += row.time != search->time;
        furthest = row.time;
    }
}

static void scan_all_stops(Scan *scan)
{
    const Timetable *timetable = scan->part.timetable;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        if (scan->search->has_stop[timetable->route_stops.at[at].stop]) {
            const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
            scan_route_stop(scan, route, at - route->first_stop);
        }
    }
}

/* Only the ends of its routes can have rows after a part is over. In format 1, a seat may lie beyond each. */
static void scan_ends(Scan *scan)
{
    const Timetable *timetable = scan->part.timetable;
    for (RouteId id = 0; id < timetable->routes.count; id++) {
        const Route *route = &timetable->routes.at[id];
        uint32_t first = scan->search->arrivals ? route->stop_count - 2U : 0;
        for (uint32_t position = first; position < first + 2; position++)
            if (scan->search->has_stop[timetable->route_stops.at[route->first_stop + position].stop])
                scan_route_stop(scan, route, position);
    }
}

static void scan_part(Scan *scan, int index, void (*scan_stops)(Scan *))
{
    const UltraSnapshot *snapshot = scan->search->snapshot;
    scan->wants_dropped = false;
    scan->part = day_part_at(snapshot, index);
    scan_stops(scan);
    if (!scan->search->live->live || !day_part_is_live(snapshot, index))
        return;
    scan->wants_dropped = true;
    scan->part = day_part_at(snapshot->scheduled, index);
    scan_stops(scan);
}

/* Whether enough rows lie between the search's time and `bound`, which is not included. */
static bool has_enough(const Scan *scan, int64_t bound)
{
    const RowSearch *search = scan->search;
    size_t count = 0;
    for (size_t i = 0; i < scan->rows->count; i++) {
        int64_t time = scan->rows->at[i].time;
        count += time > MIN(search->time, bound) && time < MAX(search->time, bound);
    }
    return count >= search->wanted;
}

/* By names and not by numbers, so that a cursor means the same in the next snapshot. */
static int compare_rows(const void *one, const void *other)
{
    const BoardRow *a = one, *b = other;
    if (a->time != b->time)
        return COMPARE(a->time, b->time);
    const Catalog *catalog = a->run.catalog;
    const CatalogTrip *trip = run_trip(&a->run), *other_trip = run_trip(&b->run);
    int order = compare_line_names(catalog_text(catalog, catalog->lines.at[trip->line].name),
                                   catalog_text(catalog, catalog->lines.at[other_trip->line].name));
    order = order ? order : strcmp(catalog_text(catalog, trip->id), catalog_text(catalog, other_trip->id));
    order = order ? order : COMPARE(run_departure(&a->run, 0), run_departure(&b->run, 0));
    order = order ? order : COMPARE(run_service_date(&a->run), run_service_date(&b->run));
    order = order ? order : COMPARE(a->is_dropped, b->is_dropped);
    return order ? order : COMPARE(a->call, b->call);
}

void rows_find(const RowSearch *search, BoardRows *rows)
{
    Scan scan = {.search = search, .rows = rows};
    int first = day_part_index(search->snapshot, search->time);
    if (search->is_backward) {
        do
            scan_part(&scan, first--, scan_all_stops);
        while (first >= 0 && !has_enough(&scan, scan.part.begin - 1));
        first++;
    } else {
        int next = first;
        do
            scan_part(&scan, next++, scan_all_stops);
        while (next < day_part_count(search->snapshot) && scan.part.end <= search->latest &&
               !has_enough(&scan, scan.part.end));
    }
    for (int index = MAX(first - LONGEST_HOP_DAYS, 0); index < first; index++)
        scan_part(&scan, index, scan_ends);
    ARRAY_FREE(scan.neighbours);
    ARRAY_SORT(*rows, compare_rows);
}
