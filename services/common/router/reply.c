/* One function for each message of proto/ultra/v1/router.proto. tests/unit/reply_test.c fails if one lacks a field. */
#include "common/router/reply.h"

#include "base/geo.h"
#include "common/router/parts.h"

static void write_stop_call(Wire *wire, unsigned field, const UltraLeg *leg, size_t passed)
{
    const UltraStopCall *call = &leg->ride->stops_passed[passed];
    size_t start = wire_open(wire, field);
    write_location(wire, STOP_CALL__LOCATION, &call->location, leg->stop_codes[passed + 1]);
    write_time(wire, STOP_CALL__ARRIVAL, call->arrival);
    write_time(wire, STOP_CALL__DEPARTURE, call->departure);
    if (leg->ride->stop_sequences)
        wire_any_integer(wire, STOP_CALL__STOP_SEQUENCE, leg->ride->stop_sequences[passed + 1]);
    if (leg->ride->is_updated) {
        const UltraLiveCall *live = &leg->ride->live_calls[passed + 1];
        write_time(wire, STOP_CALL__SCHEDULED_ARRIVAL, live->scheduled_arrival);
        write_time(wire, STOP_CALL__SCHEDULED_DEPARTURE, live->scheduled_departure);
        wire_integer(wire, STOP_CALL__IS_LIVE, live->arrival_is_live);
        wire_integer(wire, STOP_CALL__IS_SKIPPED, live->is_skipped);
    }
    wire_close(wire, start);
}

/* The texts of a ride's stops lie all over the catalog. Asked for together, their misses overlap. */
static void fetch_texts(const UltraLeg *leg)
{
    for (size_t i = 0; i < leg->ride->stops_passed_count; i++) {
        __builtin_prefetch(leg->ride->stops_passed[i].location.stop_id);
        __builtin_prefetch(leg->ride->stops_passed[i].location.name);
        __builtin_prefetch(leg->stop_codes[i + 1]);
    }
}

static void write_ride(Wire *wire, unsigned field, const UltraLeg *leg)
{
    const UltraRide *ride = leg->ride;
    fetch_texts(leg);
    size_t start = wire_open(wire, field);
    wire_text(wire, RIDE__TRIP_ID, ride->trip_id);
    wire_text(wire, RIDE__SERVICE_DATE, ride->service_date);
    write_line(wire, RIDE__LINE,
               &(UltraLine){ride->line_id, ride->line_name, ride->line_long_name, ride->color, ride->text_color,
                            .route_type = ride->route_type, .mode = ride->mode});
    wire_text(wire, RIDE__HEADSIGN, ride->headsign);
    wire_text(wire, RIDE__AGENCY_NAME, ride->agency_name);
    for (size_t i = 0; i < ride->stops_passed_count; i++)
        write_stop_call(wire, RIDE__STOPS_PASSED, leg, i);
    wire_integer(wire, RIDE__STAYS_ON_BOARD, ride->stays_on_board);
    wire_text(wire, RIDE__AGENCY_ID, ride->agency_id);
    wire_text(wire, RIDE__TRIP_SHORT_NAME, ride->trip_short_name);
    if (ride->direction != ULTRA_DIRECTION_UNKNOWN)
        wire_any_integer(wire, RIDE__DIRECTION_ID, ride->direction == ULTRA_DIRECTION_1);
    wire_integer(wire, RIDE__BIKES_ALLOWED, ride->bikes_allowed);
    wire_integer(wire, RIDE__PICKUP, ride->pickup);
    wire_integer(wire, RIDE__DROP_OFF, ride->drop_off);
    if (ride->stop_sequences) {
        wire_any_integer(wire, RIDE__ORIGIN_STOP_SEQUENCE, ride->stop_sequences[0]);
        wire_any_integer(wire, RIDE__DESTINATION_STOP_SEQUENCE, ride->stop_sequences[ride->stops_passed_count + 1]);
    }
    wire_integer(wire, RIDE__IS_ADDED, ride->is_added);
    wire_close(wire, start);
}

static void write_step(Wire *wire, unsigned field, const UltraStep *step)
{
    size_t start = wire_open(wire, field);
    wire_text(wire, STEP__STREET, step->street);
    wire_integer(wire, STEP__METRES, step->metres);
    wire_integer(wire, STEP__TURN, step->turn);
    wire_integer(wire, STEP__WAY, step->way);
    if (step->position.lat != 0 || step->position.lon != 0)
        write_position(wire, STEP__POSITION, step->position);
    wire_integer(wire, STEP__BEARING, step->bearing);
    wire_text(wire, STEP__ENTRANCE, step->entrance);
    wire_text(wire, STEP__SIGNPOSTED_AS, step->signposted_as);
    wire_integer(wire, STEP__STAIR_COUNT, step->stair_count);
    wire_close(wire, start);
}

static void write_transfer(Wire *wire, unsigned field, const UltraLeg *leg, UltraSteps steps)
{
    size_t start = wire_open(wire, field);
    wire_integer(wire, TRANSFER__METRES, leg->metres);
    wire_text(wire, TRANSFER__PROFILE, leg->profile);
    for (size_t i = 0; i < steps.count; i++)
        write_step(wire, TRANSFER__STEPS, &steps.at[i]);
    wire_close(wire, start);
}

void reply_alert(Wire *wire, unsigned field, const UltraAlert *alert)
{
    size_t start = wire_open(wire, field);
    wire_text(wire, ALERT__ID, alert->id);
    wire_text(wire, ALERT__HEADER, alert->header);
    wire_text(wire, ALERT__DESCRIPTION, alert->description);
    wire_text(wire, ALERT__URL, alert->url);
    wire_text(wire, ALERT__LANGUAGE, alert->language);
    wire_integer(wire, ALERT__CAUSE, alert->cause);
    wire_integer(wire, ALERT__EFFECT, alert->effect);
    wire_integer(wire, ALERT__SEVERITY, alert->severity);
    wire_close(wire, start);
}

/* The fields of a Leg that live data gives it. */
static void write_live_ends(Wire *wire, const UltraRide *ride)
{
    const UltraLiveCall *first = ride->live_calls, *last = first + ride->stops_passed_count + 1;
    write_time(wire, LEG__SCHEDULED_DEPARTURE, first->scheduled_departure);
    write_time(wire, LEG__SCHEDULED_ARRIVAL, last->scheduled_arrival);
    wire_integer(wire, LEG__DEPARTURE_IS_LIVE, first->departure_is_live);
    wire_integer(wire, LEG__ARRIVAL_IS_LIVE, last->arrival_is_live);
    if (first->scheduled_location)
        write_location(wire, LEG__SCHEDULED_ORIGIN, first->scheduled_location, first->scheduled_stop_code);
    if (last->scheduled_location)
        write_location(wire, LEG__SCHEDULED_DESTINATION, last->scheduled_location, last->scheduled_stop_code);
    for (size_t i = 0; i < ride->alert_count; i++)
        reply_alert(wire, LEG__ALERTS, &ride->alerts[i]);
}

static void write_leg(Wire *wire, unsigned field, const UltraLeg *leg, UltraSteps steps)
{
    size_t start = wire_open(wire, field);
    write_time(wire, LEG__DEPARTURE, leg->departure);
    write_time(wire, LEG__ARRIVAL, leg->arrival);
    write_location(wire, LEG__ORIGIN, &leg->origin, leg->stop_codes[0]);
    write_location(wire, LEG__DESTINATION, &leg->destination,
                   leg->stop_codes[(leg->ride ? leg->ride->stops_passed_count : 0) + 1]);
    if (leg->ride)
        write_ride(wire, LEG__RIDE, leg);
    else
        write_transfer(wire, LEG__TRANSFER, leg, steps);
    wire_text(wire, LEG__POLYLINE, leg->polyline);
    wire_integer(wire, LEG__REACHES_VIA, leg->reaches_via);
    if (leg->ride && leg->ride->live_calls)
        write_live_ends(wire, leg->ride);
    wire_close(wire, start);
}

static void write_journey(Wire *wire, unsigned field, const UltraJourney *journey)
{
    size_t start = wire_open(wire, field);
    write_time(wire, JOURNEY__DEPARTURE, journey->departure);
    write_time(wire, JOURNEY__ARRIVAL, journey->arrival);
    wire_integer(wire, JOURNEY__TRIPS, journey->trips);
    for (size_t i = 0; i < journey->leg_count; i++)
        write_leg(wire, JOURNEY__LEGS, &journey->legs[i], journey->steps ? journey->steps[i] : (UltraSteps){0});
    write_duration(wire, JOURNEY__WALKING, journey->walking_seconds);
    wire_close(wire, start);
}

void reply_route(Wire *wire, const UltraSnapshot *snapshot, const UltraAnswer *answer)
{
    wire_text(wire, ROUTE_RESPONSE__SNAPSHOT_ID, snapshot->id);
    for (size_t i = 0; i < answer->journey_count; i++)
        write_journey(wire, ROUTE_RESPONSE__JOURNEYS, &answer->journeys[i]);
    wire_text(wire, ROUTE_RESPONSE__REGION, snapshot->region);
    wire_text(wire, ROUTE_RESPONSE__TIME_ZONE, catalog_text(&snapshot->catalog, snapshot->catalog.zone));
    wire_text(wire, ROUTE_RESPONSE__PROFILE, answer->profile);
    wire_text(wire, ROUTE_RESPONSE__ENGINE, answer->engine);
    wire_text(wire, ROUTE_RESPONSE__EARLIER_CURSOR, answer->earlier_cursor);
    wire_text(wire, ROUTE_RESPONSE__LATER_CURSOR, answer->later_cursor);
    for (size_t i = 0; i < answer->notice_count; i++)
        write_notice(wire, ROUTE_RESPONSE__NOTICES, &answer->notices[i]);
}

void reply_failure(Wire *wire, int code, const char *message)
{
    size_t start = wire_open(wire, ROUTE_RESULT__FAILURE);
    wire_integer(wire, FAILURE__CODE, code);
    wire_text(wire, FAILURE__MESSAGE, message);
    wire_close(wire, start);
}

static void write_bounds(Wire *wire, unsigned field, const UltraSnapshot *snapshot)
{
    size_t start = wire_open(wire, field);
    write_position(wire, BOUNDS__SOUTH_WEST, position_of_point(snapshot->south_west));
    write_position(wire, BOUNDS__NORTH_EAST, position_of_point(snapshot->north_east));
    wire_close(wire, start);
}

static void write_live_source(Wire *wire, unsigned field, const SourceAge *source, int64_t now)
{
    size_t start = wire_open(wire, field);
    wire_text(wire, LIVE_SOURCE__NAME, source->name);
    if (source->made_at) {
        write_time(wire, LIVE_SOURCE__MADE_AT, source->made_at);
        write_duration(wire, LIVE_SOURCE__AGE, (uint32_t)CLAMP(now - source->aged_from, 0, UINT32_MAX));
    }
    wire_integer(wire, LIVE_SOURCE__IS_STALE, source->is_stale);
    wire_close(wire, start);
}

void reply_region(Wire *wire, const UltraSnapshot *snapshot, int64_t now)
{
    size_t start = wire_open(wire, DESCRIBE_RESPONSE__REGIONS);
    wire_text(wire, REGION__NAME, snapshot->region);
    wire_text(wire, REGION__SNAPSHOT_ID, snapshot->id);
    wire_text(wire, REGION__TIME_ZONE, catalog_text(&snapshot->catalog, snapshot->catalog.zone));
    wire_text(wire, REGION__FIRST_DATE, date_text(snapshot->first_date).text);
    wire_text(wire, REGION__LAST_DATE, date_text(snapshot->last_date).text);
    write_bounds(wire, REGION__BOUNDS, snapshot);
    for (size_t i = 0; i < snapshot->profiles.count; i++)
        wire_text(wire, REGION__PROFILES, snapshot->profiles.at[i].name);
    wire_integer(wire, REGION__STOP_COUNT, snapshot->catalog.first_seat);
    for (Date date = snapshot->first_date; date <= snapshot->last_date; date++)
        if (!snapshot_day(snapshot, date)->awaits_shortcuts)
            wire_text(wire, REGION__FAST_DATES, date_text(date).text);
    for (size_t i = 0; i < snapshot->live_sources.count; i++)
        write_live_source(wire, REGION__LIVE_SOURCES, &snapshot->live_sources.at[i], now);
    wire_text(wire, REGION__OVERLAY_ID, snapshot->overlay_id.hex);
    wire_close(wire, start);
}

void reply_version(Wire *wire)
{
    wire_text(wire, DESCRIBE_RESPONSE__SERVER_VERSION, ULTRA_VERSION);
}
