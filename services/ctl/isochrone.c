/* ultractl isochrone: prints the areas or the stops within reach of a place. */
#include "ctl/commands.h"
#include "ctl/csv_text.h"
#include "ctl/place_text.h"
#include "ctl/stop_names.h"
#include "ctl/travel_flags.h"

static void print_stops(const IsochroneResponse *response)
{
    puts("stop_id,name,lat,lon,seconds");
    for (size_t i = 0; i < response->n_stops; i++) {
        const Ultra__V1__Location *location = response->stops[i]->location;
        csv_print_text(location->stop_id);
        putchar(',');
        csv_print_text(location->name);
        printf(",%.6f,%.6f,%u\n", location->position->lat, location->position->lon, response->stops[i]->seconds);
    }
}

static bool ask_and_print(Answerer *answerer, TravelFlags *travel, Ultra__V1__IsochroneRequest *request, Error *error)
{
    request->time_case = travel->moment.arrive_by ? ULTRA__V1__ISOCHRONE_REQUEST__TIME_ARRIVE_BY
                                                  : ULTRA__V1__ISOCHRONE_REQUEST__TIME_DEPART_AT;
    *(travel->moment.arrive_by ? &request->arrive_by : &request->depart_at) = &travel->time;
    request->profile = (char *)(travel->profile ? travel->profile : "");
    request->options = &travel->options_message.message;
    g_autoptr(IsochroneResponse) response = answerer_isochrone(answerer, request, error);
    if (response)
        warn_of_notices(response->notices, response->n_notices);
    if (response && request->omit_areas)
        print_stops(response);
    else if (response)
        puts(response->geojson);
    return response != NULL;
}

int isochrone_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    TravelFlags travel = TRAVEL_DEFAULTS;
    const char *from = NULL, *to = NULL;
    FlagList minutes = {0};
    int grid = USUAL_GRID_METRES;
    bool lists_stops = false;
    const Flag flags[] = {
        {"from", "PLACE", PLACE_FORMS, .text = &from},
        {"to", "PLACE", "with --arrive, in place of --from", .text = &to},
        {"cutoff", "MINUTES", "a travel time to draw the area of", .list = &minutes, .required = true},
        {"grid", "METRES", "the finest detail", .integer = &grid, .min = LEAST_GRID_METRES, .max = MOST_GRID_METRES},
        {"stops", NULL, "print the stops as CSV, in place of the areas", .on = &lists_stops},
        TRAVEL_FLAGS(travel),
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Prints the areas within reach of a place, as GeoJSON.", .flags = flags}, argc,
                argv);
    travel_flags_parse(&travel);
    bool arrive_by = travel.moment.arrive_by;
    const char *flag = arrive_by ? "--to" : "--from", *text = arrive_by ? to : from;
    if (!text || flag_was_typed(arrive_by ? "from" : "to"))
        usage_error("give either --from, or --to and --arrive");
    UltraPlace place = parse_place(flag, text);
    uint32_t cutoffs[MAX_FLAG_VALUES];
    Ultra__V1__IsochroneRequest request = ULTRA__V1__ISOCHRONE_REQUEST__INIT;
    request.cutoff_seconds = cutoffs;
    request.n_cutoff_seconds = numbers_of_flag("--cutoff", &minutes, MOST_CUTOFF_SECONDS / 60, cutoffs);
    for (size_t i = 0; i < request.n_cutoff_seconds; i++)
        cutoffs[i] *= 60;
    request.grid_metres = (uint32_t)grid;
    request.omit_stops = !lists_stops;
    request.omit_areas = lists_stops;

    Error error;
    if (!travel_flags_open(&travel, &answerer, &error) || !resolve_name(&answerer, flag, text, &place, &error))
        return command_failed(&error);
    PlaceMessage centre;
    request.place = request_write_place(&centre, &place);
    return ask_and_print(&answerer, &travel, &request, &error) ? EXIT_SUCCESS : command_failed(&error);
}
