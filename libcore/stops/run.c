#include "stops/run.h"

#include <string.h>

#include "base/scratch.h"
#include "planner/end.h"
#include "planner/options.h"

static void list_next_trips(const Lists *next_trips, TripId of, bool is_before, Indexes *trips)
{
    if (!is_before) {
        FOR_EACH_IN_LIST (next, next_trips, of)
            ARRAY_PUSH(*trips, next);
        return;
    }
    for (TripId trip = 0; trip + 1 < next_trips->first.count; trip++)
        FOR_EACH_IN_LIST (next, next_trips, trip)
            if (next == of)
                ARRAY_PUSH(*trips, trip);
}

void run_list_neighbours(const DayRun *run, bool is_before, Indexes *trips)
{
    if (has_continuations(run->timetable))
        list_next_trips(&run->timetable->next_trips, run->trip, is_before, trips);
    for (size_t i = 0; i < run->day->continuations.count; i++) {
        Continuation pair = run->day->continuations.at[i];
        TripId other = is_before ? pair.from : pair.to;
        if ((is_before ? pair.to : pair.from) == run->trip && other < run->timetable->trip_count)
            ARRAY_PUSH(*trips, other);
    }
}

/* NULL if the snapshot has none. */
static const TripDetails *details_of(const DayRun *run)
{
    const Details *details = &run->catalog->details;
    return details->trips.count ? &details->trips.at[run_names(run)->trip] : NULL;
}

static CallNote note_of(const DayRun *run, uint32_t call)
{
    const TripDetails *details = details_of(run);
    bool has_notes = details && details->first_note != NO_ID;
    return has_notes ? run->catalog->details.notes.at[details->first_note + call] : (CallNote){0};
}

const char *run_headsign(const DayRun *run, uint32_t call)
{
    TextId own = note_of(run, call).headsign;
    return catalog_text(run->catalog, own ? own : run_trip(run)->headsign);
}

UltraRun run_describe(const DayRun *run)
{
    const Catalog *catalog = run->catalog;
    const TripDetails *details = details_of(run);
    UltraRun described = {.trip_id = catalog_text(catalog, run_trip(run)->id),
                          .trip_short_name = catalog_text(catalog, details ? details->short_name : 0),
                          .line = line_describe(catalog, run_trip(run)->line),
                          .origin = stop_describe(catalog, run_stop(run, 0)->stop),
                          .destination = stop_describe(catalog, run_stop(run, run_last_call(run))->stop),
                          .start = run_departure(run, 0),
                          .direction = details ? details->direction : ULTRA_DIRECTION_UNKNOWN,
                          .bikes_allowed = details ? details->bikes : ULTRA_BIKES_UNKNOWN};
    DateText date = date_text(run_service_date(run));
    memcpy(described.service_date, date.text, sizeof described.service_date);
    return described;
}

UltraCall run_describe_call(const DayRun *run, uint32_t call)
{
    const TripDetails *details = details_of(run);
    CallNote note = note_of(run, call);
    UltraCall described = {.stop = stop_describe(run->catalog, run_stop(run, call)->stop),
                           .arrival = run_arrival(run, call),
                           .departure = run_departure(run, call),
                           .scheduled_arrival = run_arrival(run, call),
                           .scheduled_departure = run_departure(run, call),
                           .headsign = run_headsign(run, call),
                           .has_stop_sequence = details != NULL,
                           .can_board = run_can_board(run, call),
                           .can_alight = run_can_alight(run, call)};
    described.scheduled_stop = described.stop;
    described.pickup = described.can_board ? note.pickup : ULTRA_ARRANGE_NOTHING;
    described.drop_off = described.can_alight ? note.drop_off : ULTRA_ARRANGE_NOTHING;
    if (details)
        described.stop_sequence = run->catalog->details.sequences.at[details->first_sequence + call];
    return described;
}

UltraDeparture row_describe(const BoardRow *row)
{
    return (UltraDeparture){run_describe(&row->run), run_describe_call(&row->run, row->call),
                            .through_only = row->through_only};
}

UltraLine line_describe(const Catalog *catalog, LineId id)
{
    const Line *line = &catalog->lines.at[id];
    const Agency *agency = &catalog->agencies.at[line->agency];
    return (UltraLine){.id = catalog_text(catalog, line->id),
                       .name = catalog_text(catalog, line->name),
                       .long_name = catalog_text(catalog, line->long_name),
                       .color = catalog_text(catalog, line->color),
                       .text_color = catalog_text(catalog, line->text_color),
                       .agency_id = catalog_text(catalog, agency->id),
                       .agency_name = catalog_text(catalog, agency->name),
                       .route_type = line->route_type,
                       .mode = mode_of_route_type(line->route_type)};
}

UltraStop stop_describe(const Catalog *catalog, LocationId id)
{
    return (UltraStop){location_of(catalog, id), catalog_stop_code(catalog, id)};
}

/* Of two numbers the shorter is taken for the lower, so "07" follows "9". */
int compare_line_names(const char *one, const char *other)
{
    while (*one || *other) {
        size_t digits = strspn(one, G_CSET_DIGITS), other_digits = strspn(other, G_CSET_DIGITS);
        if (digits && other_digits && digits != other_digits)
            return COMPARE(digits, other_digits);
        size_t length = MAX(digits, 1);
        int order = strncmp(one, other, length);
        if (order)
            return order;
        one += length;
        other += length;
    }
    return 0;
}

bool stop_set_find(StopSet *set, const Catalog *catalog, const char *id, Error *error)
{
    if (!id || !*id)
        return FAIL(error, ULTRA_INVALID, "stop_id: it is required");
    set->location = catalog_find(catalog, id);
    if (set->location == NO_ID)
        return FAIL(error, ULTRA_NOT_FOUND, "stop_id: there is no stop \"%.200s\"", id);
    set->has_stop = SCRATCH_NEW(bool, catalog->stop_count);
    Platforms platforms = catalog_platforms(catalog, set->location);
    for (size_t i = 0; i < platforms.count; i++)
        set->has_stop[platforms.at[i]] = true;
    return true;
}
