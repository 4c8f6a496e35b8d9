/* ultractl trip: one run of a trip, stop by stop. */
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/moment.h"
#include "ctl/option_flags.h"
#include "ctl/stop_names.h"
#include "ctl/words.h"

static void append_limits(GString *text, const Ultra__V1__TripCall *call, bool is_first, bool is_last)
{
    if (!call->can_board && !is_last)
        g_string_append(text, ", no getting on");
    if (!call->can_alight && !is_first)
        g_string_append(text, ", no getting off");
    if (call->pickup && call->can_board)
        g_string_append_printf(text, ", %s to be picked up", arrangement_words(call->pickup));
    if (call->drop_off && call->can_alight)
        g_string_append_printf(text, ", %s to be set down", arrangement_words(call->drop_off));
}

static void print_call(const Printer *printer, const TripResponse *trip, size_t index)
{
    const Ultra__V1__TripCall *call = trip->calls[index];
    bool is_last = index + 1 == trip->n_calls;
    const Timestamp *time = is_last ? call->arrival : call->departure;
    g_autoptr(GString) text = g_string_new(NULL);
    append_place(text, call->location);
    if (index && seconds_of(call->arrival) != seconds_of(time))
        g_string_append_printf(text, ", arrives %s", time_words(printer, call->arrival).text);
    if (call->is_cancelled)
        g_string_append(text, ", CANCELLED");
    else
        append_limits(text, call, index == 0, is_last);
    if (call->is_live && !call->is_cancelled && !trip->is_added)
        g_string_append_printf(
            text, ", %s",
            delay_words(printer, time, is_last ? call->scheduled_arrival : call->scheduled_departure).text);
    if (call->scheduled_location) {
        g_string_append(text, ", moved from ");
        append_place(text, call->scheduled_location);
    }
    print_row(printer, time, "%s", text->str);
}

static bool print_trip(const TripResponse *trip, Error *error)
{
    g_auto(Printer) printer = {0};
    if (!printer_init(&printer, trip->time_zone, trip->n_calls ? seconds_of(trip->calls[0]->departure) : 0, error))
        return false;
    g_autoptr(GString) text = g_string_new(trip->is_cancelled ? "CANCELLED: " : trip->is_added ? "extra trip: " : "");
    append_line(text, trip->line);
    append_trip(text, trip->trip_short_name, trip->headsign, trip->agency_name);
    append_bikes(text, trip->bikes_allowed);
    print_heading(&printer, text->str, trip->snapshot_id, NULL, 0);
    print_alerts(&printer, trip->alerts, trip->n_alerts);
    for (size_t i = 0; i < trip->n_calls; i++)
        print_call(&printer, trip, i);
    for (size_t i = 0; i < trip->n_continues_as; i++) {
        const Ultra__V1__Departure *next = trip->continues_as[i];
        g_string_truncate(text, 0);
        append_line(text, next->line);
        append_trip(text, next->trip_short_name, next->headsign, "");
        print_row(&printer, next->time, "goes on as %s [%s]", text->str, next->trip_id);
    }
    return true;
}

int trip_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    const char *id = NULL, *date = NULL, *time = NULL, *stop = NULL, *language = NULL;
    bool schedule_only = false, as_json = false;
    const Flag flags[] = {
        {"trip", "ID", "the trip, as departures shows it in brackets", .text = &id, .required = true},
        {"date", "YYYY-MM-DD", "its service date (default: that of the run which --time picks)", .text = &date},
        {"time", "TIME", "picks the run that leaves nearest to this (default: now, or the date's first)",
         .text = &time},
        {"stop", "STOP", "the stop that --time is about (default: the trip's first)", .text = &stop},
        SCHEDULE_ONLY_FLAG(schedule_only),
        LANGUAGE_FLAG(language),
        {"json", NULL, "print the TripResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Prints one run of a trip, with its stops and times.", .flags = flags}, argc, argv);
    Moment moment = parse_moment("--time", time ? time : "now");
    Date day;
    if (date && !date_parse(date, &day))
        usage_error("--date: \"%s\" is not a date such as 2024-10-30", date);
    if (date && !moment.has_date) {
        moment.has_date = true;
        moment.date = day;
    }
    Timestamp near = GOOGLE__PROTOBUF__TIMESTAMP__INIT;
    DateText service_date = date ? date_text(day) : (DateText){""};
    Ultra__V1__TripRequest request = ULTRA__V1__TRIP_REQUEST__INIT;
    request.trip_id = (char *)id;
    request.service_date = service_date.text;
    request.time = time ? &near : NULL;
    request.call_case = stop ? ULTRA__V1__TRIP_REQUEST__CALL_STOP_ID : ULTRA__V1__TRIP_REQUEST__CALL__NOT_SET;
    request.schedule_only = schedule_only;
    request.language = (char *)(language ? language : "");

    Error error;
    if (!answerer_open(&answerer, &error) || !resolve_moment(&answerer, &moment, &near.seconds, &error))
        return command_failed(&error);
    request.stop_id = stop ? (char *)resolve_stop(&answerer, "--stop", stop, &error) : NULL;
    g_autoptr(TripResponse) trip = !stop || request.stop_id ? answerer_trip(&answerer, &request, &error) : NULL;
    if (trip && as_json)
        rpc_print_json(&trip->base);
    return trip && (as_json || print_trip(trip, &error)) ? EXIT_SUCCESS : command_failed(&error);
}
