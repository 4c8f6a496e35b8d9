/* ultractl route: asks for the journeys between two places. */
#include "common/rpc/json.h"
#include "ctl/choice.h"
#include "ctl/commands.h"
#include "ctl/itinerary.h"
#include "ctl/moment.h"
#include "ctl/option_flags.h"
#include "ctl/place_text.h"
#include "ctl/stop_names.h"

/* The request points into it. */
typedef struct {
    /* Set by flags. */
    const char *from, *to;
    FlagList via_flags;
    /* Set by parse_places. */
    const char *via_texts[ULTRA_MAX_VIA];
    UltraVia via[ULTRA_MAX_VIA];
} Places;

static void parse_places(Places *places, UltraRequest *request)
{
    request->origin = parse_place("--from", places->from);
    request->destination = parse_place("--to", places->to);
    request->via = places->via;
    request->via_count = places->via_flags.count;
    if (request->via_count > ULTRA_MAX_VIA)
        usage_error("--via: %zu places are more than %d", request->via_count, ULTRA_MAX_VIA);
    for (size_t i = 0; i < request->via_count; i++)
        places->via[i] = parse_via("--via", places->via_flags.at[i], &places->via_texts[i]);
}

static bool resolve_names(Answerer *answerer, Places *places, UltraRequest *request, Error *error)
{
    bool ok = resolve_name(answerer, "--from", places->from, &request->origin, error) &&
              resolve_name(answerer, "--to", places->to, &request->destination, error);
    for (size_t i = 0; ok && i < request->via_count; i++)
        ok = resolve_name(answerer, "--via", places->via_texts[i], &places->via[i].place, error);
    return ok;
}

static bool print_answer(Answerer *answerer, const UltraRequest *request, bool adds_choice, bool as_json, Error *error)
{
    g_autoptr(RouteResponse) response = answerer_route(answerer, request, error);
    if (!response)
        return false;
    if (adds_choice)
        choice_add(answerer, request, response);
    if (as_json)
        rpc_print_json(&response->base);
    return as_json || itinerary_print(response, request->time, error);
}

int route_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    UltraRequest request = {0};
    Places places = {0};
    const char *depart = "now", *arrive = NULL;
    OptionFlags options = {0};
    WalkingFlags walking = WALKING_DEFAULTS;
    int window_minutes = 0, max_journeys = 0;
    double speed_kmh = 0;
    const char *first_profile = NULL, *last_profile = NULL;
    bool as_json = false, omits_choice = false, wants_directions = false;
    const Flag flags[] = {
        {"from", "PLACE", PLACE_FORMS, .text = &places.from, .required = true},
        {"to", "PLACE", PLACE_FORMS, .text = &places.to, .required = true},
        {"via", "PLACE[@MINUTES]", "pass through this place, and stay so long", .list = &places.via_flags},
        {"depart", "TIME", "[YYYY-MM-DD] HH:MM[:SS], in the region's time unless Z or an offset follows",
         .text = &depart},
        {"arrive", "TIME", "arrive by this time, in place of --depart", .text = &arrive},
        {"window", "MINUTES", "all journeys for so long after --depart, or before --arrive", .integer = &window_minutes,
         .max = ULTRA_MAX_WINDOW_SECONDS / 60.0},
        {"cursor", "CURSOR", "the window before or after an earlier answer's", .text = &request.cursor},
        OPTION_FLAGS(options),
        WALKING_FLAGS(walking),
        {"no-less-walking", NULL, "add no journeys with less walking to the text", .on = &omits_choice},
        {"max-journeys", "N", "pick so many journeys that differ; 0 for all", .integer = &max_journeys,
         .max = ULTRA_MAX_JOURNEYS},
        {"speed", "KMH", "the rider's own speed (default: the profile's)", .number = &speed_kmh,
         .min = ULTRA_MIN_SPEED_KMH, .max = ULTRA_MAX_SPEED_KMH},
        {"profile", "NAME", "how to move between rides (default: the region's first)", .text = &request.profile},
        {"first-profile", "NAME", "another profile for the way to the first ride", .text = &first_profile},
        {"last-profile", "NAME", "another profile for the way from the last ride", .text = &last_profile},
        {"directions", NULL, "give each transfer its steps", .on = &wants_directions},
        LANGUAGE_FLAG(request.language),
        {"json", NULL, "print the RouteResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    const char *summary = "Prints the best journeys for each number of rides, and as text also a few that walk less.";
    flags_parse(&(Usage){.summary = summary, .flags = flags}, argc, argv);
    parse_places(&places, &request);
    Moment moment = parse_either_moment(depart, arrive);
    request.arrive_by = moment.arrive_by;
    request.window_seconds = (uint32_t)window_minutes * 60;
    request.options = options_of_flags(&options);
    request.options.max_journeys = (uint32_t)max_journeys;
    request.options.speed_kmh = speed_kmh;
    request.options.first_profile = first_profile;
    request.options.last_profile = last_profile;
    request.options.directions = wants_directions;
    omits_choice |= flag_was_typed("less-walking") && !walking.less_walking;
    walking_flags_apply(&walking, &request.options);
    if (omits_choice && request.options.less_walking)
        usage_error("--no-less-walking goes with neither --less-walking nor --slack");
    /* JSON is one reply to just what was asked, and a window's pages must fit together. */
    bool offers_choice = !omits_choice && !as_json && !window_minutes;
    request.options.less_walking |= offers_choice && max_journeys;

    Error error;
    bool ok = answerer_open(&answerer, &error) && resolve_moment(&answerer, &moment, &request.time, &error) &&
              resolve_names(&answerer, &places, &request, &error) &&
              print_answer(&answerer, &request, offers_choice && !request.options.less_walking, as_json, &error);
    return ok ? EXIT_SUCCESS : command_failed(&error);
}
