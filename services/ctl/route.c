/* ultractl route: asks for the journeys between two places. */
#include <math.h>
#include <time.h>

#include "base/zone.h"
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/itinerary.h"
#include "ctl/option_flags.h"
#include "ctl/route.h"
#include "ctl/stop_names.h"

UltraPlace parse_place(const char *flag, const char *text)
{
    if (g_str_has_prefix(text, "stop:") && text[strlen("stop:")])
        return (UltraPlace){.stop_id = text + strlen("stop:")};
    char *comma, *end = NULL;
    UltraPosition position = {.lat = g_ascii_strtod(text, &comma)};
    if (comma != text && *comma == ',')
        position.lon = g_ascii_strtod(comma + 1, &end);
    bool is_position = end && end != comma + 1 && !*end;
    if (!is_position && is_stop_name(text))
        return (UltraPlace){.stop_id = ""};
    if (!is_position)
        usage_error("%s: \"%s\" is not " PLACE_FORMS, flag, text);
    if (!(fabs(position.lat) <= 90 && fabs(position.lon) <= 180))
        usage_error("%s: \"%s\" is not on earth: latitude is from -90 to 90, and longitude from -180 to 180", flag,
                    text);
    return (UltraPlace){.position = position};
}

static bool read_moment(const char *text, Moment *moment)
{
    enum { DATE = 1, HOUR, MINUTE, SECOND, OFFSET };
    g_autoptr(GRegex) pattern = g_regex_new(
        "^(?:([0-9-]+)[ T])?([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?(Z|[+-][0-9:]+)?$", 0, 0, NULL);
    g_auto(GStrv) parts = g_utf8_validate(text, -1, NULL) ? g_regex_split(pattern, text, 0) : NULL;
    size_t count = parts ? g_strv_length(parts) : 0;
    if (count <= MINUTE)
        return false;
    *moment = (Moment){.has_date = *parts[DATE], .is_exact = count > OFFSET && *parts[OFFSET]};
    for (size_t part = HOUR; part <= SECOND; part++)
        moment->clock = moment->clock * 60 + (part < count ? (Seconds)g_ascii_strtoll(parts[part], NULL, 10) : 0);
    if (moment->has_date && !date_parse(parts[DATE], &moment->date))
        return false;
    if (!moment->is_exact)
        return true;
    g_autoptr(GTimeZone) offset = g_time_zone_new_identifier(parts[OFFSET]);
    if (offset)
        moment->instant = zone_instant(offset, moment->date, moment->clock);
    return offset && moment->has_date;
}

static Moment parse_moment(const char *flag, const char *text)
{
    Moment moment = {.is_exact = true, .instant = time(NULL)};
    if (!g_str_equal(text, "now") && !read_moment(text, &moment))
        usage_error("%s: \"%s\" is not a time such as 08:00, \"2024-10-30 08:00\" or 2024-10-30T08:00:00Z", flag, text);
    return moment;
}

Moment parse_either_moment(const char *depart, const char *arrive)
{
    if (arrive && flag_was_typed("arrive") == flag_was_typed("depart") && !g_str_equal(depart, "now"))
        usage_error("give --depart or --arrive, not both");
    bool arrive_by = arrive && (flag_was_typed("arrive") || !flag_was_typed("depart"));
    Moment moment = arrive_by ? parse_moment("--arrive", arrive) : parse_moment("--depart", depart);
    moment.arrive_by = arrive_by;
    return moment;
}

bool resolve_moment(Answerer *answerer, const Moment *moment, int64_t *instant, Error *error)
{
    *instant = moment->instant;
    if (moment->is_exact)
        return true;
    g_autoptr(DescribeResponse) description = answerer_describe(answerer, error);
    if (!description)
        return false;
    const char *name = description->regions[0]->time_zone;
    for (size_t i = 1; i < description->n_regions; i++)
        if (!g_str_equal(name, description->regions[i]->time_zone))
            return FAIL(error, ULTRA_INVALID,
                        "the server's regions are in different time zones: give --region, or a time with an offset");
    g_autoptr(GTimeZone) zone = zone_open(name, error);
    if (zone)
        *instant = zone_instant(zone, moment->has_date ? moment->date : zone_date(zone, time(NULL)), moment->clock);
    return zone != NULL;
}

int route_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    UltraRequest request = {0};
    const char *from = NULL, *to = NULL, *depart = "now", *arrive = NULL;
    OptionFlags options = {0};
    int window_minutes = 0;
    bool as_json = false;
    const Flag flags[] = {
        {"from", "PLACE", PLACE_FORMS, .text = &from, .required = true},
        {"to", "PLACE", PLACE_FORMS, .text = &to, .required = true},
        {"depart", "TIME", "[YYYY-MM-DD] HH:MM[:SS], in the region's time unless Z or an offset follows",
         .text = &depart},
        {"arrive", "TIME", "arrive by this time, in place of --depart", .text = &arrive},
        {"window", "MINUTES", "all journeys for so long after --depart, or before --arrive", .integer = &window_minutes,
         .max = ULTRA_MAX_WINDOW_SECONDS / 60.0},
        {"cursor", "CURSOR", "the window before or after an earlier answer's", .text = &request.cursor},
        OPTION_FLAGS(options),
        {"profile", "NAME", "how to move between rides (default: the region's first)", .text = &request.profile},
        {"json", NULL, "print the RouteResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Prints the best journeys for each number of rides.", .flags = flags}, argc, argv);
    request.origin = parse_place("--from", from);
    request.destination = parse_place("--to", to);
    Moment moment = parse_either_moment(depart, arrive);
    request.arrive_by = moment.arrive_by;
    request.window_seconds = (uint32_t)window_minutes * 60;
    request.options = options_of_flags(&options);

    Error error;
    if (!answerer_open(&answerer, &error) || !resolve_moment(&answerer, &moment, &request.time, &error) ||
        !resolve_name(&answerer, "--from", from, &request.origin, &error) ||
        !resolve_name(&answerer, "--to", to, &request.destination, &error))
        return command_failed(&error);
    g_autoptr(RouteResponse) response = answerer_route(&answerer, &request, &error);
    if (!response)
        return command_failed(&error);
    if (as_json)
        rpc_print_json(&response->base);
    else if (!itinerary_print(response, request.time, &error))
        return command_failed(&error);
    return EXIT_SUCCESS;
}
