/* One function for each message of proto/ultra/v1/router.proto, whose field numbers these are. */
#include "common/router/reply.h"

#include "base/geo.h"

static void write_time(Wire *wire, unsigned field, int64_t seconds)
{
    enum { SECONDS = 1 };
    size_t start = wire_open(wire, field);
    wire_integer(wire, SECONDS, seconds);
    wire_close(wire, start);
}

static void write_position(Wire *wire, unsigned field, UltraPosition position)
{
    enum { LAT = 1, LON };
    size_t start = wire_open(wire, field);
    wire_double(wire, LAT, position.lat);
    wire_double(wire, LON, position.lon);
    wire_close(wire, start);
}

static void write_location(Wire *wire, unsigned field, const UltraLocation *location)
{
    enum { STOP_ID = 1, NAME, PLATFORM, POSITION };
    size_t start = wire_open(wire, field);
    wire_text(wire, STOP_ID, location->stop_id);
    wire_text(wire, NAME, location->name);
    wire_text(wire, PLATFORM, location->platform);
    write_position(wire, POSITION, location->position);
    wire_close(wire, start);
}

static void write_stop_call(Wire *wire, unsigned field, const UltraStopCall *call)
{
    enum { LOCATION = 1, ARRIVAL, DEPARTURE };
    size_t start = wire_open(wire, field);
    write_location(wire, LOCATION, &call->location);
    write_time(wire, ARRIVAL, call->arrival);
    write_time(wire, DEPARTURE, call->departure);
    wire_close(wire, start);
}

static void write_line(Wire *wire, unsigned field, const UltraRide *ride)
{
    enum { ID = 1, NAME, LONG_NAME, ROUTE_TYPE, COLOR, TEXT_COLOR, MODE };
    size_t start = wire_open(wire, field);
    wire_text(wire, ID, ride->line_id);
    wire_text(wire, NAME, ride->line_name);
    wire_text(wire, LONG_NAME, ride->line_long_name);
    wire_integer(wire, ROUTE_TYPE, ride->route_type);
    wire_text(wire, COLOR, ride->color);
    wire_text(wire, TEXT_COLOR, ride->text_color);
    wire_integer(wire, MODE, ride->mode);
    wire_close(wire, start);
}

static void write_ride(Wire *wire, unsigned field, const UltraRide *ride)
{
    enum { TRIP_ID = 1, SERVICE_DATE, LINE, HEADSIGN, AGENCY_NAME, STOPS_PASSED, STAYS_ON_BOARD, AGENCY_ID };
    size_t start = wire_open(wire, field);
    wire_text(wire, TRIP_ID, ride->trip_id);
    wire_text(wire, SERVICE_DATE, ride->service_date);
    write_line(wire, LINE, ride);
    wire_text(wire, HEADSIGN, ride->headsign);
    wire_text(wire, AGENCY_NAME, ride->agency_name);
    for (size_t i = 0; i < ride->stops_passed_count; i++)
        write_stop_call(wire, STOPS_PASSED, &ride->stops_passed[i]);
    wire_integer(wire, STAYS_ON_BOARD, ride->stays_on_board);
    wire_text(wire, AGENCY_ID, ride->agency_id);
    wire_close(wire, start);
}

static void write_transfer(Wire *wire, unsigned field, const UltraLeg *leg)
{
    enum { METRES = 1 };
    size_t start = wire_open(wire, field);
    wire_integer(wire, METRES, leg->metres);
    wire_close(wire, start);
}

static void write_leg(Wire *wire, unsigned field, const UltraLeg *leg)
{
    enum { DEPARTURE = 1, ARRIVAL, ORIGIN, DESTINATION, TRANSFER, RIDE, POLYLINE };
    size_t start = wire_open(wire, field);
    write_time(wire, DEPARTURE, leg->departure);
    write_time(wire, ARRIVAL, leg->arrival);
    write_location(wire, ORIGIN, &leg->origin);
    write_location(wire, DESTINATION, &leg->destination);
    if (leg->ride)
        write_ride(wire, RIDE, leg->ride);
    else
        write_transfer(wire, TRANSFER, leg);
    wire_text(wire, POLYLINE, leg->polyline);
    wire_close(wire, start);
}

static void write_journey(Wire *wire, unsigned field, const UltraJourney *journey)
{
    enum { DEPARTURE = 1, ARRIVAL, TRIPS, LEGS };
    size_t start = wire_open(wire, field);
    write_time(wire, DEPARTURE, journey->departure);
    write_time(wire, ARRIVAL, journey->arrival);
    wire_integer(wire, TRIPS, journey->trips);
    for (size_t i = 0; i < journey->leg_count; i++)
        write_leg(wire, LEGS, &journey->legs[i]);
    wire_close(wire, start);
}

void reply_route(Wire *wire, const UltraSnapshot *snapshot, const UltraAnswer *answer)
{
    enum { SNAPSHOT_ID = 1, JOURNEYS, REGION, TIME_ZONE, PROFILE, ENGINE, EARLIER_CURSOR, LATER_CURSOR };
    wire_text(wire, SNAPSHOT_ID, snapshot->id);
    for (size_t i = 0; i < answer->journey_count; i++)
        write_journey(wire, JOURNEYS, &answer->journeys[i]);
    wire_text(wire, REGION, snapshot->region);
    wire_text(wire, TIME_ZONE, catalog_text(&snapshot->catalog, snapshot->catalog.zone));
    wire_text(wire, PROFILE, answer->profile);
    wire_text(wire, ENGINE, answer->engine);
    wire_text(wire, EARLIER_CURSOR, answer->earlier_cursor);
    wire_text(wire, LATER_CURSOR, answer->later_cursor);
}

void reply_failure(Wire *wire, int code, const char *message)
{
    enum { FAILURE = 2 };
    enum { CODE = 1, MESSAGE };
    size_t start = wire_open(wire, FAILURE);
    wire_integer(wire, CODE, code);
    wire_text(wire, MESSAGE, message);
    wire_close(wire, start);
}

static void write_bounds(Wire *wire, unsigned field, const UltraSnapshot *snapshot)
{
    enum { SOUTH_WEST = 1, NORTH_EAST };
    size_t start = wire_open(wire, field);
    write_position(wire, SOUTH_WEST, position_of_point(snapshot->south_west));
    write_position(wire, NORTH_EAST, position_of_point(snapshot->north_east));
    wire_close(wire, start);
}

void reply_region(Wire *wire, const UltraSnapshot *snapshot)
{
    enum { REGIONS = 1 };
    enum { NAME = 1, SNAPSHOT_ID, TIME_ZONE, FIRST_DAY, LAST_DAY, BOUNDS, PROFILES, STOP_COUNT };
    size_t start = wire_open(wire, REGIONS);
    wire_text(wire, NAME, snapshot->region);
    wire_text(wire, SNAPSHOT_ID, snapshot->id);
    wire_text(wire, TIME_ZONE, catalog_text(&snapshot->catalog, snapshot->catalog.zone));
    wire_text(wire, FIRST_DAY, date_text(snapshot->first_date).text);
    wire_text(wire, LAST_DAY, date_text(snapshot->last_date).text);
    write_bounds(wire, BOUNDS, snapshot);
    for (size_t i = 0; i < snapshot->profiles.count; i++)
        wire_text(wire, PROFILES, snapshot->profiles.at[i].name);
    wire_integer(wire, STOP_COUNT, snapshot->catalog.first_seat);
    wire_close(wire, start);
}

void reply_version(Wire *wire)
{
    enum { SERVER_VERSION = 2 };
    wire_text(wire, SERVER_VERSION, ULTRA_VERSION);
}
