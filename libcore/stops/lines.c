/* The lines that serve a stop, with where they go. */
#include <string.h>

#include "stops/run.h"

typedef struct {
    UltraLines lines; /* first, so that its address frees the whole */
    ARRAY(UltraServingLine) serving;
    ARRAY(const char *) headsigns;
} Lines;

/* So many calls of one line with one headsign. */
typedef struct {
    LineId line;
    const char *headsign; /* empty where one can only get off */
    size_t count;
} Tally;

typedef ARRAY(Tally) Tallies;

static void count_call(Tallies *tallies, Tally tally)
{
    Tally *last = tallies->count ? &tallies->at[tallies->count - 1] : NULL;
    if (last && last->line == tally.line && g_str_equal(last->headsign, tally.headsign))
        last->count += tally.count;
    else
        ARRAY_PUSH(*tallies, tally);
}

static void count_route_stop(Tallies *tallies, const Catalog *catalog, const DayPart *part, RouteStopId at)
{
    const Route *route = &part->timetable->routes.at[part->timetable->route_stops.at[at].route];
    for (TripId trip = route->first_trip; trip < route->first_trip + route->trip_count; trip++) {
        DayRun run = {catalog, part->day, part->timetable, route, trip};
        uint32_t call = at - route->first_stop - run_first_position(&run);
        int64_t home = run_last_departure(&run);
        if (call > run_last_call(&run) || home < part->begin || home >= part->end)
            continue;
        if (run_can_board(&run, call))
            count_call(tallies, (Tally){run_trip(&run)->line, run_headsign(&run, call), 1});
        else if (run_can_alight(&run, call))
            count_call(tallies, (Tally){run_trip(&run)->line, "", 1});
    }
}

static int compare_headsigns(const void *one, const void *other)
{
    const Tally *a = one, *b = other;
    return a->line != b->line ? COMPARE(a->line, b->line) : strcmp(a->headsign, b->headsign);
}

static int compare_counts(const void *one, const void *other)
{
    const Tally *a = one, *b = other;
    return a->line == b->line && a->count != b->count ? COMPARE(b->count, a->count) : compare_headsigns(a, b);
}

/* By line, and then the most frequent first. */
static Tallies count_calls(const UltraSnapshot *snapshot, const bool *has_stop)
{
    Tallies found = {0}, summed = {0};
    for (int index = 0; index < day_part_count(snapshot); index++) {
        DayPart part = day_part_at(snapshot, index);
        for (RouteStopId at = 0; at < part.timetable->route_stops.count; at++)
            if (has_stop[part.timetable->route_stops.at[at].stop])
                count_route_stop(&found, &snapshot->catalog, &part, at);
    }
    ARRAY_SORT(found, compare_headsigns);
    for (size_t i = 0; i < found.count; i++)
        count_call(&summed, found.at[i]);
    ARRAY_FREE(found);
    ARRAY_SORT(summed, compare_counts);
    return summed;
}

static int compare_lines(const void *one, const void *other)
{
    const UltraLine *a = &((const UltraServingLine *)one)->line, *b = &((const UltraServingLine *)other)->line;
    int order = a->mode != b->mode ? COMPARE(a->mode, b->mode) : compare_line_names(a->name, b->name);
    return order ? order : strcmp(a->id, b->id);
}

static void list_lines(Lines *lines, const Catalog *catalog, const Tallies *tallies)
{
    ARRAY_RESERVE(lines->headsigns, tallies->count + 1); /* so that it does not move */
    for (size_t i = 0; i < tallies->count; i++) {
        const Tally *tally = &tallies->at[i];
        if (i == 0 || tally[-1].line != tally->line)
            ARRAY_PUSH(lines->serving,
                       (UltraServingLine){line_describe(catalog, tally->line),
                                          .headsigns.at = lines->headsigns.at + lines->headsigns.count});
        if (*tally->headsign) {
            ARRAY_PUSH(lines->headsigns, tally->headsign);
            lines->serving.at[lines->serving.count - 1].headsigns.count++;
        }
    }
    ARRAY_SORT(lines->serving, compare_lines);
}

UltraLines *ultra_lines(const UltraSnapshot *snapshot, const char *stop_id, UltraError *error)
{
    snapshot = snapshot_for(snapshot, true);
    StopSet stops;
    if (!stop_set_find(&stops, &snapshot->catalog, stop_id, error))
        return NULL;
    Tallies tallies = count_calls(snapshot, stops.has_stop);
    g_free(stops.has_stop);
    Lines *lines = g_new0(Lines, 1);
    list_lines(lines, &snapshot->catalog, &tallies);
    ARRAY_FREE(tallies);
    lines->lines =
        (UltraLines){stop_describe(&snapshot->catalog, stops.location), lines->serving.at, lines->serving.count};
    return &lines->lines;
}

void ultra_lines_free(UltraLines *lines)
{
    Lines *whole = (Lines *)lines;
    if (!whole)
        return;
    ARRAY_FREE(whole->serving);
    ARRAY_FREE(whole->headsigns);
    g_free(whole);
}
