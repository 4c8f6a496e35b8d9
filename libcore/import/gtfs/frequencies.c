/* frequencies.txt: a trip runs at start + k * headway while that is before the end, and never at its own times. */
#include "import/gtfs/loader.h"
#include "import/limits.h"

enum { TRIP, START, END, HEADWAY, EXACT };
/* A row of many runs, closer together than this, is more often a mistake than a cable car. */
enum { LEAST_USUAL_HEADWAY = 60, MANY_RUNS = 100 };

typedef struct {
    uint32_t trip;
    Frequency frequency;
    uint32_t line;
} FrequencyRow;

typedef struct {
    Loader *loader;
    ARRAY(FrequencyRow) rows;
} Frequencies;

static bool is_empty(const Frequency *frequency)
{
    return frequency->end <= frequency->start || frequency->headway <= 0;
}

static bool read_frequency(void *context, const Row *row)
{
    Frequencies *frequencies = context;
    FrequencyRow read = {.trip = ids_find(frequencies->loader->trip_ids, row->fields[TRIP]), .line = row->line};
    if (!row_has_values(row, HEADWAY + 1) || !field_time(row, START, &read.frequency.start) ||
        !field_time(row, END, &read.frequency.end) ||
        !field_integer(row, HEADWAY, 0, MAX_SECONDS, &read.frequency.headway))
        return false;
    read.frequency.is_exact = field_code(row, EXACT, 1) == 1;
    if (read.trip == NO_ID) {
        ROW_WARN(row, "unknown_trip", "trip_id \"%s\" is not in trips.txt; the row is not used", row->fields[TRIP]);
        return true;
    }
    if (is_empty(&read.frequency))
        ROW_WARN(row, "frequency_without_runs", "the end is not after the start, or the headway is 0");
    ARRAY_PUSH(frequencies->rows, read);
    return true;
}

static int compare_rows(const void *one, const void *other)
{
    const FrequencyRow *a = one, *b = other;
    return a->trip != b->trip                         ? COMPARE(a->trip, b->trip)
           : a->frequency.start != b->frequency.start ? COMPARE(a->frequency.start, b->frequency.start)
           : a->frequency.end != b->frequency.end     ? COMPARE(a->frequency.end, b->frequency.end)
                                                      : COMPARE(a->frequency.headway, b->frequency.headway);
}

/* Takes the rows of one trip. */
static bool add_frequencies(Loader *loader, const FrequencyRow *rows, size_t count, const char *file)
{
    TripRow *trip = &loader->trips.at[rows->trip];
    trip->first_frequency = (uint32_t)loader->schedule->frequencies.count;
    uint32_t runs = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_empty(&rows[i].frequency) || (i && compare_rows(&rows[i - 1], &rows[i]) == 0))
            continue;
        runs += frequency_runs(&rows[i].frequency);
        if (runs > MAX_RUNS_PER_TRIP)
            return FAIL(loader->error, ULTRA_TOO_LARGE, "%s line %u: trip \"%.80s\" is past the limit of %d runs a day",
                        file, rows[i].line, trip->key.id, MAX_RUNS_PER_TRIP);
        if (rows[i].frequency.headway < LEAST_USUAL_HEADWAY && frequency_runs(&rows[i].frequency) >= MANY_RUNS)
            report_list(loader->report, "frequency_very_high", file, rows[i].line,
                        "trip \"%.80s\" leaves every %d s, which makes %u trips a day", trip->key.id,
                        rows[i].frequency.headway, frequency_runs(&rows[i].frequency));
        ARRAY_PUSH(loader->schedule->frequencies, rows[i].frequency);
        trip->frequency_count++;
    }
    if (!runs && !trip->is_dropped) {
        report_warn(loader->report, "trip_dropped_no_runs", file, rows->line, "trip \"%s\" never runs", trip->key.id);
        trip->is_dropped = true;
    }
    return true;
}

bool load_frequencies(Loader *loader)
{
    static const Table table = {"frequencies.txt",
                                {"trip_id", "start_time", "end_time", "headway_secs", "exact_times"},
                                4,
                                true,
                                read_frequency};
    Frequencies frequencies = {.loader = loader};
    bool loaded = loader_read(loader, &table, &frequencies);
    ARRAY_SORT(frequencies.rows, compare_rows);
    const FrequencyRow *rows = frequencies.rows.at;
    const char *file = loader_file(loader, table.name);
    for (size_t begin = 0, end = 0; loaded && begin < frequencies.rows.count; begin = end) {
        while (end < frequencies.rows.count && rows[end].trip == rows[begin].trip)
            end++;
        loaded = add_frequencies(loader, rows + begin, end - begin, file);
    }
    ARRAY_FREE(frequencies.rows);
    return loaded;
}
