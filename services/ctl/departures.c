/* ultractl departures: a stop's board. */
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/moment.h"
#include "ctl/option_flags.h"
#include "ctl/stop_names.h"
#include "ctl/words.h"
#include "ultra/stops.h"

static void append_status(GString *text, const Printer *printer, const Ultra__V1__Departure *row)
{
    if (row->is_cancelled)
        g_string_append(text, row->scheduled_location ? ", NOT FROM HERE" : ", CANCELLED");
    else if (row->is_added)
        g_string_append(text, ", extra trip");
    else if (row->is_live)
        g_string_append_printf(text, ", %s", delay_words(printer, row->time, row->scheduled_time).text);
    if (row->scheduled_location) {
        g_string_append(text, ", moved from ");
        append_place(text, row->scheduled_location);
    }
    if (row->through_only)
        g_string_append(text, ", only for riders who stay on board");
    if (row->arrangement)
        g_string_append_printf(text, ", %s", arrangement_words(row->arrangement));
}

static void print_departure(const Printer *printer, const Ultra__V1__Departure *row, bool is_arrival)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_line(text, row->line);
    append_trip(text, row->trip_short_name, is_arrival ? "" : row->headsign, "");
    if (is_arrival && row->origin)
        g_string_append_printf(text, " from %s", *row->origin->name ? row->origin->name : row->origin->stop_id);
    g_string_append_printf(text, " [%s]", row->trip_id);
    if (row->location && *row->location->platform)
        g_string_append_printf(text, ", platform %s", row->location->platform);
    append_status(text, printer, row);
    append_alert_numbers(text, printer, row->alerts, row->n_alerts);
    print_row(printer, row->time, "%s", text->str);
}

static bool print_board(const DeparturesResponse *board, const Ultra__V1__DeparturesRequest *request, Error *error)
{
    g_auto(Printer) printer = {0};
    if (!printer_init(&printer, board->time_zone, seconds_of(request->time), error))
        return false;
    g_autoptr(GString) title = g_string_new(request->arrivals ? "Arrivals at " : "Departures from ");
    append_place(title, board->location);
    print_heading(&printer, title->str, board->snapshot_id, board->notices, board->n_notices);
    print_new_alerts(&printer, board->alerts, board->n_alerts);
    for (size_t i = 0; i < board->n_departures; i++)
        print_new_alerts(&printer, board->departures[i]->alerts, board->departures[i]->n_alerts);
    if (!board->n_departures)
        puts("There are none.");
    for (size_t i = 0; i < board->n_departures; i++)
        print_departure(&printer, board->departures[i], request->arrivals);
    print_cursors(board->earlier_cursor, board->later_cursor);
    return true;
}

int departures_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    const char *stop = NULL, *time = "now", *cursor = NULL, *language = NULL;
    int limit = 20, window_minutes = 0;
    FlagList lines = {0}, mode_names = {0};
    bool arrivals = false, schedule_only = false, as_json = false;
    const Flag flags[] = {
        {"stop", "STOP", STOP_FORMS, .text = &stop, .required = true},
        {"time", "TIME", "the earliest to list, as route's --depart", .text = &time},
        {"arrivals", NULL, "list what arrives, in place of what leaves", .on = &arrivals},
        {"limit", "N", "the most rows", .integer = &limit, .min = 1, .max = ULTRA_MAX_DEPARTURES},
        {"window", "MINUTES", "list nothing later than this after --time; 0 for no limit", .integer = &window_minutes,
         .max = ULTRA_MAX_BOARD_SECONDS / 60.0},
        {"cursor", "CURSOR", "the page before or after an earlier one", .text = &cursor},
        {"line", "ID", "only this line", .list = &lines},
        {"mode", "MODE", "only " MODE_NAMES, .list = &mode_names},
        SCHEDULE_ONLY_FLAG(schedule_only),
        LANGUAGE_FLAG(language),
        {"json", NULL, "print the DeparturesResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Prints what leaves from a stop or station, or arrives there.", .flags = flags},
                argc, argv);
    Moment moment = parse_moment("--time", time);
    Timestamp from = GOOGLE__PROTOBUF__TIMESTAMP__INIT;
    Google__Protobuf__Duration window = GOOGLE__PROTOBUF__DURATION__INIT;
    window.seconds = 60 * (int64_t)window_minutes;
    Ultra__V1__Mode modes[MAX_FLAG_VALUES];
    for (size_t i = 0; i < mode_names.count; i++)
        modes[i] = (Ultra__V1__Mode)parse_mode("--mode", mode_names.at[i]);
    Ultra__V1__DeparturesRequest request = ULTRA__V1__DEPARTURES_REQUEST__INIT;
    request.time = &from;
    request.arrivals = arrivals;
    request.limit = (uint32_t)limit;
    request.window = window_minutes ? &window : NULL;
    request.cursor = (char *)(cursor ? cursor : "");
    request.lines = (char **)lines.at;
    request.n_lines = lines.count;
    request.modes = modes;
    request.n_modes = mode_names.count;
    request.schedule_only = schedule_only;
    request.language = (char *)(language ? language : "");

    Error error;
    if (!answerer_open(&answerer, &error) || !resolve_moment(&answerer, &moment, &from.seconds, &error))
        return command_failed(&error);
    request.stop_id = (char *)resolve_stop(&answerer, "--stop", stop, &error);
    g_autoptr(DeparturesResponse) board = request.stop_id ? answerer_departures(&answerer, &request, &error) : NULL;
    if (board && as_json)
        rpc_print_json(&board->base);
    return board && (as_json || print_board(board, &request, &error)) ? EXIT_SUCCESS : command_failed(&error);
}
