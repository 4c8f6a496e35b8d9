/* Each row has a search for every minute. The searches of all rows are numbered through and run in batches of LANES.
 * Their results wait in a queue until a row has all of its own. */
#include "analysis/matrix_job.h"

#include "base/zone.h"
#include "query/matrix.h"

enum { MINUTE = 60 };

typedef struct {
    uint32_t index; /* among the query's columns */
    End end;
    StreetId main_street; /* if it is snapped */
} FoundColumn;

struct MatrixJob {
    const MatrixQuery *query;
    size_t searches_per_row;
    size_t next_row, next_search;
    /* Of the snapshot in use. */
    char snapshot_id[ID_DIGITS + 1]; /* empty before the first step */
    ARRAY(FoundColumn) columns;      /* those that were found */
    ARRAY(ColumnError) column_errors;
    bool has_told_errors;
    Matrix matrix;
    char *profile;
    const char *engine;
    /* The queue, whose head is the first search of next_row. */
    ARRAY(Reach) reaches; /* per search and found column */
    GQueue row_errors;    /* per row: a message or NULL */
    /* The row that was handed out last. */
    char *error;
    ARRAY(Seconds) seconds, percentiles;
    ARRAY(uint32_t) trips, samples;
    End starts[LANES];
};

/* What one step works on. */
typedef struct {
    Binding *binding;
    const UltraSnapshot *snapshot;
    const Streets *streets;
    Heading heading; /* at the rows */
    int64_t time;    /* that of the binding */
} Turn;

MatrixJob *matrix_job_new(const MatrixQuery *query)
{
    MatrixJob *job = g_new(MatrixJob, 1);
    *job = (MatrixJob){.query = query, .searches_per_row = MAX(query->minutes, 1)};
    ARRAY_RESERVE(job->reaches, 1);
    ARRAY_RESIZE(job->seconds, query->columns.count);
    ARRAY_RESIZE(job->trips, query->columns.count);
    ARRAY_RESIZE(job->percentiles, query->columns.count * query->percentile_count);
    ARRAY_RESIZE(job->samples, job->searches_per_row);
    return job;
}

static void forget_snapshot(MatrixJob *job)
{
    for (size_t i = 0; i < job->columns.count; i++)
        end_fini(&job->columns.at[i].end);
    for (size_t i = 0; i < job->column_errors.count; i++)
        g_free(job->column_errors.at[i].message);
    if (*job->snapshot_id)
        matrix_fini(&job->matrix);
    g_clear_pointer(&job->profile, g_free);
    g_queue_clear_full(&job->row_errors, g_free);
    job->columns.count = job->column_errors.count = job->reaches.count = 0;
    job->next_search = job->next_row * job->searches_per_row;
    job->has_told_errors = false;
}

void matrix_job_free(MatrixJob *job)
{
    forget_snapshot(job);
    for (size_t lane = 0; lane < LANES; lane++)
        end_fini(&job->starts[lane]);
    ARRAY_FREE(job->columns);
    ARRAY_FREE(job->column_errors);
    ARRAY_FREE(job->reaches);
    ARRAY_FREE(job->seconds);
    ARRAY_FREE(job->percentiles);
    ARRAY_FREE(job->trips);
    ARRAY_FREE(job->samples);
    g_free(job->error);
    g_free(job);
}

bool matrix_job_is_done(const MatrixJob *job)
{
    return job->next_row == job->query->rows.count;
}

static EndScope scope_of(const MatrixJob *job, const Turn *turn)
{
    return (EndScope){&turn->snapshot->catalog, turn->streets, job->query->travel.options.wheelchair};
}

static void find_columns(MatrixJob *job, const Turn *turn)
{
    ARRAY(Place) places = {0};
    Heading heading = turn->heading == LEAVING ? ARRIVING : LEAVING;
    for (uint32_t index = 0; index < job->query->columns.count; index++) {
        FoundColumn column = {.index = index};
        Error error;
        if (!end_find(&column.end, scope_of(job, turn), &job->query->columns.at[index], heading, &error)) {
            ARRAY_PUSH(job->column_errors, (ColumnError){index, g_strdup(error.message)});
            continue;
        }
        column.end.location = (UltraLocation){0};
        column.main_street = column.end.is_snapped ? snap_main_street(turn->streets, &column.end.snap) : NO_ID;
        ARRAY_PUSH(job->columns, column);
        ARRAY_PUSH(places, end_place(&column.end));
    }
    matrix_init(&job->matrix, turn->binding->search, places.at, places.count);
    ARRAY_FREE(places);
}

/* There is such a walk only along one street, or where two positions are nearer to each other than to streets. */
static void add_direct_walks(const MatrixJob *job, const Turn *turn, const Snap *start, Reach *reaches)
{
    StreetId main_street = snap_main_street(turn->streets, start);
    for (size_t c = 0; c < job->columns.count; c++) {
        const FoundColumn *column = &job->columns.at[c];
        const Snap *snap = &column->end.snap;
        double north = ((double)snap->position.lat - start->position.lat) * METRES_PER_UNIT;
        if (!column->end.is_snapped ||
            (column->main_street != main_street && fabs(north) > start->metres + snap->metres + 1))
            continue;
        Seconds seconds = direct_seconds(turn->streets, start, turn->heading, snap);
        if (seconds <= job->query->longest)
            reaches[c] = MIN(reaches[c], reach_of(seconds, 0));
    }
}

static int64_t time_of_search(const MatrixJob *job, size_t search)
{
    const TravelSettings *travel = &job->query->travel;
    return travel->time + (int64_t)(search % job->searches_per_row) * (travel->arrive_by ? -MINUTE : MINUTE);
}

/* A batch has one date's timetable, so it ends at midnight. A row whose place is not found queues no results. */
static void run_searches(MatrixJob *job, const Turn *turn)
{
    const MatrixQuery *query = job->query;
    Start starts[LANES];
    size_t count = 0, last = query->rows.count * job->searches_per_row;
    Date date = zone_date(turn->snapshot->zone, turn->time);
    for (size_t tried = 0; tried < LANES && job->next_search < last; tried++) {
        int64_t time = time_of_search(job, job->next_search);
        if (time != turn->time && zone_date(turn->snapshot->zone, time) != date)
            break;
        size_t row = job->next_search / job->searches_per_row, minute = job->next_search % job->searches_per_row;
        Error error;
        bool is_found = end_find(&job->starts[count], scope_of(job, turn), &query->rows.at[row], turn->heading, &error);
        if (minute == 0)
            g_queue_push_tail(&job->row_errors, is_found ? NULL : g_strdup(error.message));
        job->next_search += is_found ? 1 : job->searches_per_row;
        if (!is_found)
            continue;
        starts[count] = travel_start(turn->binding, &job->starts[count], query->longest);
        starts[count++].time += (Seconds)(time - turn->time);
    }
    size_t first = job->reaches.count, width = job->columns.count;
    ARRAY_RESIZE(job->reaches, first + count * width);
    matrix_fill(&job->matrix, turn->binding->search, starts, count, job->reaches.at + first);
    for (size_t lane = 0; lane < count; lane++)
        if (job->starts[lane].is_snapped)
            add_direct_walks(job, turn, &job->starts[lane].snap, job->reaches.at + first + lane * width);
}

static Seconds seconds_of(Reach reach)
{
    return reach == OUT_OF_REACH ? NO_JOURNEY : reach_seconds(reach);
}

/* By the nearest rank, with the minutes that have no journey last. */
static void find_percentiles(MatrixJob *job, size_t found_column)
{
    const MatrixQuery *query = job->query;
    for (size_t minute = 0; minute < job->samples.count; minute++)
        job->samples.at[minute] = (uint32_t)job->reaches.at[minute * job->columns.count + found_column];
    ARRAY_SORT(job->samples, compare_uint32);
    for (size_t p = 0; p < query->percentile_count; p++) {
        size_t rank = (query->percentiles[p] * job->samples.count + 99) / 100;
        job->percentiles.at[p * query->columns.count + job->columns.at[found_column].index] =
            seconds_of((Reach)job->samples.at[rank - 1]);
    }
}

static void take_cells(MatrixJob *job)
{
    for (size_t c = 0; c < job->seconds.count; c++) {
        job->seconds.at[c] = NO_JOURNEY;
        job->trips.at[c] = 0;
    }
    for (size_t i = 0; i < job->percentiles.count; i++)
        job->percentiles.at[i] = NO_JOURNEY;
    for (size_t c = 0; c < job->columns.count; c++) {
        Reach reach = job->reaches.at[c];
        job->seconds.at[job->columns.at[c].index] = seconds_of(reach);
        job->trips.at[job->columns.at[c].index] = reach == OUT_OF_REACH ? 0 : reach_trips(reach);
        if (job->query->percentile_count)
            find_percentiles(job, c);
    }
    size_t taken = job->searches_per_row * job->columns.count;
    job->reaches.count -= taken;
    memmove(job->reaches.at, job->reaches.at + taken, job->reaches.count * sizeof *job->reaches.at);
}

static MatrixRow take_row(MatrixJob *job)
{
    g_free(job->error);
    job->error = g_queue_pop_head(&job->row_errors);
    if (!job->error)
        take_cells(job);
    size_t error_count = job->has_told_errors ? 0 : job->column_errors.count;
    job->has_told_errors = true;
    return (MatrixRow){job->query,          (uint32_t)job->next_row++, job->error,  job->seconds.at, job->trips.at,
                       job->percentiles.at, job->column_errors.at,     error_count, job->profile,    job->engine};
}

static bool has_row(const MatrixJob *job)
{
    return job->next_search >= (job->next_row + 1) * job->searches_per_row;
}

/* Binds to the date of one search. Returns the profile, or NULL. */
static const SnapshotProfile *begin_turn(Turn *turn, const MatrixJob *job, size_t search, Error *error)
{
    TravelSettings travel = job->query->travel;
    travel.time = turn->time = time_of_search(job, search);
    const SnapshotProfile *profile = travel_bind(&travel, turn->binding, turn->snapshot, error);
    turn->streets = profile ? &profile->streets : NULL;
    return profile;
}

/* Tries both ends of the window, so that it fails before any row. */
static bool adopt_snapshot(MatrixJob *job, Turn *turn, Error *error)
{
    const SnapshotProfile *profile = begin_turn(turn, job, 0, error);
    if (!profile)
        return false;
    const Engine *first_engine = turn->binding->engine;
    if (!begin_turn(turn, job, job->searches_per_row - 1, error)) {
        g_autofree char *cause = g_strdup(error->message);
        return FAIL(error, error->status, "window: at its far end, %s", cause);
    }
    forget_snapshot(job);
    memcpy(job->snapshot_id, turn->snapshot->id, sizeof job->snapshot_id);
    job->engine = engine_name(first_engine == &mr_engine ? first_engine : turn->binding->engine);
    job->profile = g_strdup(profile->name);
    find_columns(job, turn);
    return true;
}

MatrixStep matrix_job_step(MatrixJob *job, Binding *binding, const UltraSnapshot *snapshot, MatrixRow *row,
                           Error *error)
{
    Turn turn = {binding, snapshot, .heading = travel_heading(&job->query->travel)};
    if (!g_str_equal(job->snapshot_id, snapshot->id)) {
        if (!adopt_snapshot(job, &turn, error))
            return MATRIX_FAILED;
    } else if (!has_row(job)) {
        if (!begin_turn(&turn, job, job->next_search, error))
            return MATRIX_FAILED;
        run_searches(job, &turn);
    }
    if (!has_row(job))
        return MATRIX_WORKING;
    *row = take_row(job);
    return MATRIX_HAS_ROW;
}
