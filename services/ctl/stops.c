/* ultractl stops: finds stops by name and position. */
#include "common/log.h"
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/place_text.h"
#include "ctl/stop_names.h"

int stops_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    const char *name = NULL, *near = NULL;
    int within = 0, limit = USUAL_FOUND_STOPS;
    bool as_json = false;
    const Flag flags[] = {
        {"name", "TEXT", "all or part of a name, in any case and with or without accents", .text = &name},
        {"near", "LAT,LON", "list the nearest first", .text = &near},
        {"within", "METRES", "the furthest from --near; 0 for no limit", .integer = &within, .max = INT_MAX},
        {"limit", "N", "the most stops to list", .integer = &limit, .min = 1, .max = MOST_FOUND_STOPS},
        {"json", NULL, "print the SearchStopsResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Finds stations, and the stops that belong to none.", .flags = flags}, argc, argv);
    if (!near && (!name || within))
        usage_error(within ? "--within needs --near" : "give --name, --near or both");
    UltraPlace place = near ? parse_place("--near", near) : (UltraPlace){0};
    if (place.stop_id)
        usage_error("--near: \"%s\" is not LAT,LON", near);
    PlaceMessage position;
    Ultra__V1__SearchStopsRequest request = ULTRA__V1__SEARCH_STOPS_REQUEST__INIT;
    request.name = (char *)(name ? name : "");
    request.near = near ? request_write_place(&position, &place)->position : NULL;
    request.within_metres = (uint32_t)within;
    request.limit = (uint32_t)limit;

    Error error;
    g_autoptr(StopsResponse) found =
        answerer_open(&answerer, &error) ? answerer_search_stops(&answerer, &request, &error) : NULL;
    if (!found)
        return command_failed(&error);
    if (!found->n_stops)
        log_warning("no stop matches");
    if (as_json)
        rpc_print_json(&found->base);
    else
        stops_print(stdout, found->stops, found->n_stops, near != NULL);
    return EXIT_SUCCESS;
}
