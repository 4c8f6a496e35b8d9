/* A journey is a headline, and then places and the legs between them in turn. */
#include "ctl/itinerary.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"
#include "base/zone.h"

typedef struct {
    GTimeZone *zone;
    Date date;
} Clock;

typedef struct {
    char text[40];
} Words;

static int64_t seconds_of(const Google__Protobuf__Timestamp *time)
{
    return time ? time->seconds : 0;
}

static Words time_words(const Clock *clock, const Google__Protobuf__Timestamp *time)
{
    Words words = {"?"};
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(seconds_of(time));
    g_autoptr(GDateTime) local = utc ? g_date_time_to_timezone(utc, clock->zone) : NULL;
    if (!local)
        return words;
    int length = snprintf(words.text, sizeof words.text, "%02d:%02d:%02d", g_date_time_get_hour(local),
                          g_date_time_get_minute(local), g_date_time_get_second(local));
    int days = zone_date(clock->zone, seconds_of(time)) - clock->date;
    if (days)
        snprintf(words.text + length, sizeof words.text - (size_t)length, "%+dd", days);
    return words;
}

static Words seconds_words(uint64_t seconds)
{
    uint64_t minutes = (seconds + 30) / 60;
    Words words;
    if (seconds < 60)
        snprintf(words.text, sizeof words.text, "%" PRIu64 " s", seconds);
    else if (minutes < 60)
        snprintf(words.text, sizeof words.text, "%" PRIu64 " min", minutes);
    else
        snprintf(words.text, sizeof words.text, "%" PRIu64 " h %02" PRIu64 " min", minutes / 60, minutes % 60);
    return words;
}

static Words duration_words(const Google__Protobuf__Timestamp *from, const Google__Protobuf__Timestamp *to)
{
    return seconds_words((uint64_t)seconds_of(to) - (uint64_t)seconds_of(from));
}

static void print_row(const char *time, const char *text)
{
    g_autofree char *safe = text_printable(text);
    printf("  %-11s %s\n", time, safe);
}

static void print_place(const Clock *clock, const Google__Protobuf__Timestamp *time, const Ultra__V1__Location *place)
{
    g_autoptr(GString) text = g_string_new(NULL);
    if (place && *place->stop_id)
        g_string_printf(text, "%s%s[%s]", place->name, *place->name ? " " : "", place->stop_id);
    else if (place && place->position)
        g_string_printf(text, "%.5f,%.5f", place->position->lat, place->position->lon);
    if (place && *place->platform)
        g_string_append_printf(text, ", platform %s", place->platform);
    if (place && *place->stop_code && !g_str_equal(place->stop_code, place->stop_id))
        g_string_append_printf(text, ", code %s", place->stop_code);
    print_row(time_words(clock, time).text, text->str);
}

/* GTFS's basic route types, and its extended ones by their hundreds. */
static const char *vehicle_word(int32_t route_type)
{
    static const char *const basic[13] = {
        "tram",    "metro", "train", "bus", "ferry", "cable tram", "cable car", "funicular", [11] = "trolleybus",
        "monorail"};
    static const char *const extended[15] = {[1] = "train", "coach", "train",      "metro",    "metro",
                                             "metro",       "bus",   "trolleybus", "tram",     "boat",
                                             "flight",      "ferry", "cable car",  "funicular"};
    size_t type = (size_t)route_type;
    const char *word = type < G_N_ELEMENTS(basic)            ? basic[type]
                       : type / 100 < G_N_ELEMENTS(extended) ? extended[type / 100]
                                                             : NULL;
    return word ? word : "line";
}

static void describe_ride(GString *text, const Ultra__V1__Ride *ride)
{
    const Ultra__V1__Line *line = ride->line;
    if (ride->stays_on_board)
        g_string_append(text, "stay on board: ");
    if (line)
        g_string_append_printf(text, "%s %s", vehicle_word(line->route_type),
                               *line->name        ? line->name
                               : *line->long_name ? line->long_name
                                                  : line->id);
    if (*ride->trip_short_name)
        g_string_append_printf(text, ", trip %s,", ride->trip_short_name);
    if (*ride->headsign)
        g_string_append_printf(text, " to %s", ride->headsign);
    if (*ride->agency_name)
        g_string_append_printf(text, " (%s)", ride->agency_name);
    g_string_append_printf(text, ", %zu stop%s", ride->n_stops_passed + 1, ride->n_stops_passed ? "s" : "");
}

static void print_arrangement(Ultra__V1__Arrangement arrangement, const char *aim)
{
    const char *deed =
        arrangement == ULTRA__V1__ARRANGEMENT__ARRANGEMENT_PHONE_AGENCY ? "phone the agency" : "tell the driver";
    g_autofree char *text = g_strdup_printf("| %s to be %s", deed, aim);
    if (arrangement)
        print_row("", text);
}

/* An older server names the profile only once, for the whole reply. */
static const char *profile_of(const Ultra__V1__Transfer *transfer, const char *usual)
{
    return *transfer->profile ? transfer->profile : usual;
}

static void print_leg(const Ultra__V1__Leg *leg, const char *profile)
{
    g_autoptr(GString) text = g_string_new("| ");
    if (leg->kind_case == ULTRA__V1__LEG__KIND_RIDE)
        describe_ride(text, leg->ride);
    else if (leg->kind_case == ULTRA__V1__LEG__KIND_TRANSFER)
        g_string_append_printf(text, "%s %" PRIu32 " m", profile_of(leg->transfer, profile), leg->transfer->metres);
    g_string_append_printf(text, ", %s", duration_words(leg->departure, leg->arrival).text);
    const Ultra__V1__Ride *ride = leg->kind_case == ULTRA__V1__LEG__KIND_RIDE ? leg->ride : NULL;
    if (ride && ride->bikes_allowed)
        g_string_append(text, ride->bikes_allowed == ULTRA__V1__BIKES_ALLOWED__BIKES_ALLOWED_YES ? ", takes bikes"
                                                                                                 : ", no bikes");
    print_row("", text->str);
    if (ride) {
        print_arrangement(ride->pickup, "picked up");
        print_arrangement(ride->drop_off, "set down");
    }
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

static void print_via(const Ultra__V1__Leg *leg, const Ultra__V1__Leg *next)
{
    bool stays = next && seconds_of(next->departure) > seconds_of(leg->arrival);
    g_autofree char *text = g_strdup_printf("* via %" PRIu32 "%s%s", leg->reaches_via, stays ? ", " : "",
                                            stays ? duration_words(leg->arrival, next->departure).text : "");
    print_row("", text);
}

static void print_journey(const Clock *clock, const Ultra__V1__Journey *journey, const char *profile)
{
    printf("\n%s - %s, %s, ", time_words(clock, journey->departure).text, time_words(clock, journey->arrival).text,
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
            print_place(clock, leg->departure, leg->origin);
        print_leg(leg, profile);
        print_place(clock, leg->arrival, leg->destination);
        if (leg->reaches_via)
            print_via(leg, i + 1 < journey->n_legs ? journey->legs[i + 1] : NULL);
    }
}

static void print_cursor(const char *label, const char *cursor)
{
    g_autofree char *safe = text_printable(cursor);
    if (*safe)
        printf("\n%s: --cursor %s\n", label, safe);
}

bool itinerary_print(const RouteResponse *response, int64_t asked, Error *error)
{
    g_autoptr(GTimeZone) zone = zone_open(response->time_zone, error);
    if (!zone)
        return false;
    Clock clock = {zone, zone_date(zone, asked)};
    g_autofree char *snapshot = text_printable(response->snapshot_id);
    printf("%zu journey%s on %s (%s), from snapshot %s\n", response->n_journeys, response->n_journeys == 1 ? "" : "s",
           date_text(clock.date).text, response->time_zone, snapshot);
    for (size_t i = 0; i < response->n_notices; i++) {
        g_autofree char *message = text_printable(response->notices[i]->message);
        printf("Notice: %s\n", message);
    }
    if (!response->n_journeys)
        puts("There is no way to get there.");
    for (size_t i = 0; i < response->n_journeys; i++)
        print_journey(&clock, response->journeys[i], response->profile);
    print_cursor("Earlier", response->earlier_cursor);
    print_cursor("Later", response->later_cursor);
    return true;
}
