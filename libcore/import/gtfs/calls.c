#include "import/gtfs/calls.h"

#include <math.h>
#include <string.h>

#include "base/geo.h"

typedef struct {
    Loader *loader;
    TripRow *trip;
    CallRow *rows;
    size_t count;
} Calls;

static void warn(const Calls *calls, const char *code, const CallRow *row, const char *cause)
{
    report_warn(calls->loader->report, code, loader_file(calls->loader, row ? "stop_times.txt" : "trips.txt"),
                row ? row->line : calls->trip->key.line, "trip \"%s\" %s", calls->trip->key.id, cause);
}

static int compare_rows(const void *one, const void *other)
{
    const CallRow *a = one, *b = other;
    return a->sequence != b->sequence ? COMPARE(a->sequence, b->sequence) : COMPARE(a->line, b->line);
}

/* A row that is given twice counts once. Two different rows with one number leave the order unknown. */
static bool put_in_order(Calls *calls)
{
    CallRow *rows = calls->rows;
    size_t kept = 1;
    while (kept < calls->count && rows[kept - 1].sequence < rows[kept].sequence)
        kept++;
    if (kept >= calls->count)
        return true;
    qsort(rows, calls->count, sizeof *rows, compare_rows);
    kept = 1;
    for (size_t i = 1; i < calls->count; i++) {
        if (rows[i].sequence != rows[kept - 1].sequence) {
            rows[kept++] = rows[i];
        } else if (memcmp(&rows[i].call, &rows[kept - 1].call, sizeof(Call)) != 0) {
            warn(calls, "trip_dropped_repeated_sequence", &rows[i], "has two rows with this stop_sequence");
            return false;
        }
    }
    calls->count = kept;
    return true;
}

static bool trim_blank_ends(Calls *calls)
{
    size_t begin = 0, end = calls->count;
    while (begin < end && calls->rows[begin].call.arrival == BLANK)
        begin++;
    while (begin < end && calls->rows[end - 1].call.arrival == BLANK)
        end--;
    if (end - begin < 2) {
        if (calls->trip->is_flex)
            warn(calls, "trip_dropped_flex", NULL, "runs on demand");
        else
            warn(calls, "trip_dropped_too_few_times", NULL, "has times at fewer than two stops");
        return false;
    }
    if (end - begin < calls->count)
        warn(calls, "trip_trimmed", &calls->rows[begin ? 0 : end], "is cut to its first and last stops with times");
    calls->rows += begin;
    calls->count = end - begin;
    return true;
}

static bool time_runs_forwards(const Calls *calls)
{
    Seconds time = 0;
    for (const CallRow *row = calls->rows; row < calls->rows + calls->count; row++) {
        if (row->call.arrival == BLANK)
            continue;
        if (row->call.arrival < time || row->call.departure < row->call.arrival) {
            warn(calls, "trip_dropped_time_runs_backwards", row, "goes back in time here");
            return false;
        }
        time = row->call.departure;
    }
    return true;
}

typedef enum { BY_FEED_DISTANCE, BY_STRAIGHT_LINE, BY_STOP_COUNT } Measure;

/* From `row` to the next; negative if this measure cannot tell. */
static double hop_length(const Calls *calls, const CallRow *row, Measure measure)
{
    if (measure == BY_FEED_DISTANCE)
        return row[0].distance < 0 ? -1 : (double)row[1].distance - row[0].distance;
    const Location *from = &calls->loader->catalog->locations.at[row[0].call.stop];
    const Location *to = &calls->loader->catalog->locations.at[row[1].call.stop];
    if (measure == BY_STRAIGHT_LINE)
        return location_has_position(from) && location_has_position(to) ? geo_metres(from->point, to->point) : -1;
    return 1;
}

static double total_length(const Calls *calls, const CallRow *from, const CallRow *to, Measure measure)
{
    double total = 0;
    for (const CallRow *row = from; row < to; row++) {
        double hop = hop_length(calls, row, measure);
        if (hop < 0)
            return 0;
        total += hop;
    }
    return total;
}

static void fill_gap(const Calls *calls, CallRow *from, const CallRow *to)
{
    Measure measure = BY_FEED_DISTANCE;
    double total, covered = 0;
    while ((total = total_length(calls, from, to, measure)) <= 0)
        measure++;
    for (CallRow *row = from + 1; row < to; row++) {
        covered += hop_length(calls, row - 1, measure);
        row->call.arrival = row->call.departure =
            from->call.departure + (Seconds)lround((to->call.arrival - from->call.departure) * (covered / total));
    }
    report_count(calls->loader->report, "times_interpolated", (uint64_t)(to - from - 1));
}

static void interpolate(const Calls *calls)
{
    CallRow *known = calls->rows;
    for (CallRow *row = known + 1; row < calls->rows + calls->count; row++) {
        if (row->call.arrival == BLANK)
            continue;
        if (row > known + 1)
            fill_gap(calls, known, row);
        known = row;
    }
}

static void count_runs(Schedule *schedule, const Template *template, Seconds departure, Seconds arrival)
{
    uint64_t runs = template->frequency_count ? 0 : 1;
    schedule->latest = MAX(schedule->latest, arrival);
    for (uint32_t i = 0; i < template->frequency_count; i++) {
        const Frequency *frequency = &schedule->frequencies.at[template->first_frequency + i];
        runs += frequency_runs(frequency);
        schedule->latest = MAX(schedule->latest, frequency->end + arrival - departure);
    }
    schedule->services.at[template->service].runs += runs;
    schedule->services.at[template->service].events += runs * template->call_count;
}

static Duty duty_of(const Schedule *schedule, const Template *template)
{
    Duty duty = {.block = NO_ID};
    for (uint32_t i = 0; i < template->frequency_count; i++)
        duty.flags |=
            RUNS_BY_HEADWAY | (schedule->frequencies.at[template->first_frequency + i].is_exact ? 0 : RUNS_INEXACTLY);
    return duty;
}

static void keep_details(const Calls *calls, TextId trip_headsign)
{
    Loader *loader = calls->loader;
    const TripRow *trip = calls->trip;
    TextId headsign = 0;
    for (const CallRow *row = calls->rows; row < calls->rows + calls->count; row++) {
        if (row == calls->rows || row->headsign != row[-1].headsign)
            headsign = loader_text(loader, loader->stop_headsigns.at[row->headsign]);
        details_add_call(&loader->region->details, (uint32_t)row->sequence,
                         (CallNote){headsign == trip_headsign ? 0 : headsign, row->pickup, row->drop_off});
    }
    details_add_trip(&loader->region->details, (TripDetails){.short_name = loader_text(loader, trip->short_name),
                                                             .direction = (uint16_t)trip->direction,
                                                             .bikes = (uint16_t)trip->bikes});
}

static void keep(const Calls *calls)
{
    Loader *loader = calls->loader;
    Catalog *catalog = loader->catalog;
    TripRow *trip = calls->trip;
    Call *first = &calls->rows[0].call, *last = &calls->rows[calls->count - 1].call;
    /* Nobody rides before the first departure or after the last arrival, and seats need that time free. */
    first->arrival = first->departure;
    last->departure = last->arrival;
    Template template = {.service = trip->service,
                         .zone = loader->agency_zones.at[catalog->lines.at[trip->line].agency - loader->first_agency],
                         .first_call = (uint32_t)loader->schedule->calls.count,
                         .call_count = (uint32_t)calls->count,
                         .first_frequency = trip->first_frequency,
                         .frequency_count = trip->frequency_count,
                         .bars_bikes = trip->bikes == BIKES_NO};
    for (size_t i = 0; i < calls->count; i++)
        ARRAY_PUSH(loader->schedule->calls, calls->rows[i].call);
    ARRAY_PUSH(loader->schedule->templates, template);
    ARRAY_PUSH(catalog->operations.duties, duty_of(loader->schedule, &template));
    count_runs(loader->schedule, &template, first->departure, last->arrival);
    CatalogTrip named = {.id = loader_id(loader, trip->key.id),
                         .line = trip->line,
                         .feed = loader->index,
                         .call_count = template.call_count,
                         .first_place = NO_ID,
                         .wheelchair = trip->wheelchair};
    named.headsign = *trip->headsign ? loader_text(loader, trip->headsign) : catalog->locations.at[last->stop].name;
    trip->kept_as = (CatalogTripId)catalog->trips.count;
    ARRAY_PUSH(catalog->trips, named);
    keep_details(calls, named.headsign);
}

void calls_add_trip(Loader *loader, TripRow *trip, CallRow *rows, size_t count)
{
    Calls calls = {loader, trip, rows, count};
    if (put_in_order(&calls) && trim_blank_ends(&calls) && time_runs_forwards(&calls)) {
        interpolate(&calls);
        keep(&calls);
    }
}
