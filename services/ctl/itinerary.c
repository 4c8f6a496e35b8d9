/* A journey is a headline, and then places and the legs between them in turn. */
#include "ctl/itinerary.h"

#include <inttypes.h>
#include <stdio.h>

#include "ctl/step_words.h"
#include "ctl/words.h"

static Words duration_words(const Timestamp *from, const Timestamp *to)
{
    return seconds_words((uint64_t)seconds_of(to) - (uint64_t)seconds_of(from));
}

static void print_place(const Printer *printer, const Timestamp *time, const Ultra__V1__Location *place)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_place(text, place);
    print_row(printer, time, "%s", text->str);
}

static void print_moved(const Printer *printer, const char *deed, const Ultra__V1__Location *scheduled)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_place(text, scheduled);
    if (scheduled)
        print_row(printer, NULL, "| moved: by the timetable it %s %s", deed, text->str);
}

static void print_live_data(const Printer *printer, const Ultra__V1__Leg *leg)
{
    Words leaves = delay_words(printer, leg->departure, leg->scheduled_departure);
    Words arrives = delay_words(printer, leg->arrival, leg->scheduled_arrival);
    if (leg->ride->is_added)
        print_row(printer, NULL, "| an extra trip, which is not in the timetable");
    else if (leg->departure_is_live && leg->arrival_is_live)
        print_row(printer, NULL, "| leaves %s, arrives %s", leaves.text, arrives.text);
    else if (leg->departure_is_live)
        print_row(printer, NULL, "| leaves %s", leaves.text);
    else if (leg->arrival_is_live)
        print_row(printer, NULL, "| arrives %s", arrives.text);
    print_moved(printer, "leaves from", leg->scheduled_origin);
    print_moved(printer, "arrives at", leg->scheduled_destination);
}

static void print_ride(const Printer *printer, const Ultra__V1__Leg *leg)
{
    const Ultra__V1__Ride *ride = leg->ride;
    g_autoptr(GString) text = g_string_new(ride->stays_on_board ? "stay on board: " : "");
    append_line(text, ride->line);
    append_trip(text, ride->trip_short_name, ride->headsign, ride->agency_name);
    size_t stops = 1;
    for (size_t i = 0; i < ride->n_stops_passed; i++)
        stops += !ride->stops_passed[i]->is_skipped;
    g_string_append_printf(text, ", %zu stop%s, %s", stops, stops > 1 ? "s" : "",
                           duration_words(leg->departure, leg->arrival).text);
    append_bikes(text, ride->bikes_allowed);
    print_row(printer, NULL, "| %s", text->str);
    print_live_data(printer, leg);
    if (ride->pickup)
        print_row(printer, NULL, "| %s to be picked up", arrangement_words(ride->pickup));
    if (ride->drop_off)
        print_row(printer, NULL, "| %s to be set down", arrangement_words(ride->drop_off));
}

/* An older server names the profile only once, for the whole reply. */
static const char *profile_of(const Ultra__V1__Transfer *transfer, const char *usual)
{
    return *transfer->profile ? transfer->profile : usual;
}

static void print_transfer(const Printer *printer, const Ultra__V1__Leg *leg, const char *profile)
{
    const Ultra__V1__Transfer *transfer = leg->transfer;
    print_row(printer, NULL, "| %s %" PRIu32 " m, %s", profile_of(transfer, profile), transfer->metres,
              duration_words(leg->departure, leg->arrival).text);
    for (size_t i = 0; i < transfer->n_steps; i++) {
        g_autofree char *words = step_words(transfer->steps[i]);
        print_row(printer, NULL, "| %6" PRIu32 " m  %s", transfer->steps[i]->metres, words);
    }
}

static void print_leg(const Printer *printer, const Ultra__V1__Leg *leg, const char *profile)
{
    if (leg->kind_case == ULTRA__V1__LEG__KIND_RIDE)
        print_ride(printer, leg);
    else if (leg->kind_case == ULTRA__V1__LEG__KIND_TRANSFER)
        print_transfer(printer, leg, profile);
    print_alerts(printer, leg->alerts, leg->n_alerts);
}

static void print_walking(const Ultra__V1__Journey *journey, const char *profile)
{
    bool is_on_foot = true;
    for (size_t i = 0; i < journey->n_legs; i++)
        if (journey->legs[i]->kind_case == ULTRA__V1__LEG__KIND_TRANSFER)
            is_on_foot &= g_str_has_prefix(profile_of(journey->legs[i]->transfer, profile), "walk");
    if (journey->walking && journey->walking->seconds)
        printf(", %s %s", seconds_words((uint64_t)journey->walking->seconds).text,
               is_on_foot ? "walking" : "on the streets");
    else if (journey->walking)
        fputs(", no walking", stdout);
}

static void print_via(const Printer *printer, const Ultra__V1__Leg *leg, const Ultra__V1__Leg *next)
{
    bool stays = next && seconds_of(next->departure) > seconds_of(leg->arrival);
    print_row(printer, NULL, "* via %" PRIu32 "%s%s", leg->reaches_via, stays ? ", " : "",
              stays ? duration_words(leg->arrival, next->departure).text : "");
}

static void print_journey(const Printer *printer, const Ultra__V1__Journey *journey, const char *profile)
{
    printf("\n%s - %s, %s, ", time_words(printer, journey->departure).text, time_words(printer, journey->arrival).text,
           duration_words(journey->departure, journey->arrival).text);
    if (journey->trips)
        printf("%" PRIu32 " ride%s", journey->trips, journey->trips > 1 ? "s" : "");
    else
        fputs("no ride", stdout);
    print_walking(journey, profile);
    putchar('\n');
    for (size_t i = 0; i < journey->n_legs; i++) {
        const Ultra__V1__Leg *leg = journey->legs[i];
        if (i == 0 || seconds_of(leg->departure) != seconds_of(journey->legs[i - 1]->arrival))
            print_place(printer, leg->departure, leg->origin);
        print_leg(printer, leg, profile);
        print_place(printer, leg->arrival, leg->destination);
        if (leg->reaches_via)
            print_via(printer, leg, i + 1 < journey->n_legs ? journey->legs[i + 1] : NULL);
    }
}

bool itinerary_print(const RouteResponse *response, int64_t asked, Error *error)
{
    g_auto(Printer) printer = {0};
    if (!printer_init(&printer, response->time_zone, asked, error))
        return false;
    g_autofree char *count =
        g_strdup_printf("%zu journey%s", response->n_journeys, response->n_journeys == 1 ? "" : "s");
    print_heading(&printer, count, response->snapshot_id, response->notices, response->n_notices);
    if (!response->n_journeys)
        puts("There is no way to get there.");
    for (size_t i = 0; i < response->n_journeys; i++)
        print_journey(&printer, response->journeys[i], response->profile);
    print_cursors(response->earlier_cursor, response->later_cursor);
    return true;
}
