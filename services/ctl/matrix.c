/* ultractl matrix: prints the travel times between the places of two files, as CSV. */
#include <stdio.h>

#include "common/log.h"
#include "ctl/analysis_calls.h"
#include "ctl/commands.h"
#include "ctl/csv_text.h"
#include "ctl/place_file.h"
#include "ctl/travel_flags.h"

enum { MATRIX_TIMEOUT = 3600 };

typedef struct {
    const PlaceFile *rows, *columns;
    bool arrive_by;
    const uint32_t *percentiles;
    size_t percentile_count, next_row;
    char snapshot_id[ID_DIGITS + 1];
    bool is_broken; /* a reply did not fit the request */
} Printer;

static bool fits(const Printer *printer, const MatrixResponse *row)
{
    size_t width = printer->columns->places.count;
    bool ok = row->row == printer->next_row && row->row < printer->rows->places.count;
    for (size_t i = 0; i < row->n_column_errors; i++)
        ok = ok && row->column_errors[i]->column < width;
    for (size_t p = 0; p < row->n_percentiles; p++)
        ok = ok && row->percentiles[p]->n_seconds == width;
    return ok && (*row->error || (row->n_seconds == width && row->n_trips == width &&
                                  row->n_percentiles == printer->percentile_count));
}

static void warn_of(const PlaceFile *file, size_t index, const char *message)
{
    log_warning("%s line %u: %s", file->path, file->places.at[index].line, message);
}

static void print_header(const Printer *printer)
{
    fputs("origin,destination,seconds,trips", stdout);
    for (size_t p = 0; p < printer->percentile_count; p++)
        printf(",seconds_p%u", printer->percentiles[p]);
    putchar('\n');
}

static void print_number(bool exists, int64_t number)
{
    putchar(',');
    if (exists)
        printf("%" G_GINT64_FORMAT, number);
}

static void print_cell(const Printer *printer, const MatrixResponse *row, size_t column)
{
    const char *row_id = printer->rows->places.at[row->row].id, *column_id = printer->columns->places.at[column].id;
    csv_print_text(printer->arrive_by ? column_id : row_id);
    putchar(',');
    csv_print_text(printer->arrive_by ? row_id : column_id);
    int32_t seconds = *row->error ? NO_JOURNEY : row->seconds[column];
    print_number(seconds != NO_JOURNEY, seconds);
    print_number(seconds != NO_JOURNEY, *row->error ? 0 : row->trips[column]);
    for (size_t p = 0; p < printer->percentile_count; p++) {
        seconds = *row->error ? NO_JOURNEY : row->percentiles[p]->seconds[column];
        print_number(seconds != NO_JOURNEY, seconds);
    }
    putchar('\n');
}

static void print_row(const ProtobufCMessage *reply, void *context)
{
    const MatrixResponse *row = (const MatrixResponse *)reply;
    Printer *printer = context;
    printer->is_broken = printer->is_broken || !fits(printer, row);
    if (printer->is_broken)
        return;
    if (printer->next_row++ == 0)
        print_header(printer);
    else if (!g_str_equal(printer->snapshot_id, row->snapshot_id))
        warn_of(printer->rows, row->row, "the server has a new snapshot, which answers from here on");
    if (!g_str_equal(printer->snapshot_id, row->snapshot_id))
        warn_of_notices(row->notices, row->n_notices);
    g_strlcpy(printer->snapshot_id, row->snapshot_id, sizeof printer->snapshot_id);
    for (size_t i = 0; i < row->n_column_errors; i++)
        warn_of(printer->columns, row->column_errors[i]->column, row->column_errors[i]->message);
    /* A file that gives both the rows and the columns has had its warnings. */
    if (*row->error && !g_str_equal(printer->rows->path, printer->columns->path))
        warn_of(printer->rows, row->row, row->error);
    for (size_t column = 0; column < printer->columns->places.count; column++)
        print_cell(printer, row, column);
}

static bool ask_and_print(Answerer *answerer, TravelFlags *travel, Ultra__V1__MatrixRequest *request,
                          const PlaceFile *origins, const PlaceFile *destinations, Error *error)
{
    bool arrive_by = travel->moment.arrive_by;
    request->origins = origins->messages.at;
    request->n_origins = origins->messages.count;
    request->destinations = destinations->messages.at;
    request->n_destinations = destinations->messages.count;
    request->time_case =
        arrive_by ? ULTRA__V1__MATRIX_REQUEST__TIME_ARRIVE_BY : ULTRA__V1__MATRIX_REQUEST__TIME_DEPART_AT;
    *(arrive_by ? &request->arrive_by : &request->depart_at) = &travel->time;
    request->profile = (char *)(travel->profile ? travel->profile : "");
    request->options = &travel->options_message.message;
    Printer printer = {arrive_by ? destinations : origins, arrive_by ? origins : destinations, arrive_by,
                       request->percentiles, .percentile_count = request->n_percentiles};
    if (!answerer_matrix(answerer, request, print_row, &printer, error))
        return false;
    return (!printer.is_broken && printer.next_row == printer.rows->places.count) ||
           FAIL(error, ULTRA_CORRUPT, "the server's row %zu is missing, or does not fit the request", printer.next_row);
}

int matrix_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    g_auto(PlaceFile) origins = {0};
    g_auto(PlaceFile) destinations = {0};
    TravelFlags travel = TRAVEL_DEFAULTS;
    FlagList percents = {0};
    int window_minutes = 0, cutoff_minutes = 0;
    answerer.timeout = MATRIX_TIMEOUT;
    const Flag flags[] = {
        {"origins", "FILE", "CSV with lat and lon, or stop_id, and maybe id", .text = &origins.path, .required = true},
        {"destinations", "FILE", "likewise (default: the origins)", .text = &destinations.path},
        {"window", "MINUTES", "add percentiles over so many minutes after --depart, or before --arrive",
         .integer = &window_minutes, .max = MOST_MATRIX_MINUTES},
        {"percentile", "N", "of the window (default: 50)", .list = &percents},
        {"cutoff", "MINUTES", "leave longer travel times empty; 0 for no limit", .integer = &cutoff_minutes,
         .max = MOST_CUTOFF_SECONDS / 60.0},
        TRAVEL_FLAGS(travel),
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Prints the travel times between many places, as CSV.", .flags = flags}, argc,
                argv);
    travel_flags_parse(&travel);
    if (percents.count && !window_minutes)
        usage_error("--percentile needs --window");
    destinations.path = destinations.path ? destinations.path : origins.path;
    uint32_t percentiles[MAX_FLAG_VALUES] = {USUAL_PERCENTILE};
    Google__Protobuf__Duration window = GOOGLE__PROTOBUF__DURATION__INIT;
    window.seconds = (int64_t)window_minutes * 60;
    Ultra__V1__MatrixRequest request = ULTRA__V1__MATRIX_REQUEST__INIT;
    request.window = &window;
    request.percentiles = percentiles;
    request.n_percentiles =
        percents.count ? numbers_of_flag("--percentile", &percents, 100, percentiles) : window_minutes > 0;
    request.cutoff_seconds = (uint32_t)cutoff_minutes * 60;

    Error error;
    bool ok = place_file_read(&origins, &error) && place_file_read(&destinations, &error) &&
              travel_flags_open(&travel, &answerer, &error) &&
              ask_and_print(&answerer, &travel, &request, &origins, &destinations, &error);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
