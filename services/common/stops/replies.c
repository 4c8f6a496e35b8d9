/* One function for each message. tests/system/test_boards.py fails if one lacks a field. */
#include "common/stops/replies.h"

#include "common/router/parts.h"
#include "common/router/reply.h"

static void write_stop(Wire *wire, unsigned field, const UltraStop *stop)
{
    write_location(wire, field, &stop->location, stop->code);
}

static void write_direction(Wire *wire, unsigned field, UltraDirection direction)
{
    if (direction != ULTRA_DIRECTION_UNKNOWN)
        wire_any_integer(wire, field, direction == ULTRA_DIRECTION_1);
}

static void write_alerts(Wire *wire, unsigned field, const UltraAlert *alerts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        reply_alert(wire, field, &alerts[i]);
}

static void write_departure(Wire *wire, unsigned field, const UltraDeparture *row, bool is_arrival)
{
    const UltraRun *run = &row->run;
    const UltraCall *call = &row->call;
    size_t start = wire_open(wire, field);
    wire_text(wire, DEPARTURE__TRIP_ID, run->trip_id);
    wire_text(wire, DEPARTURE__SERVICE_DATE, run->service_date);
    write_time(wire, DEPARTURE__TIME, is_arrival ? call->arrival : call->departure);
    write_time(wire, DEPARTURE__SCHEDULED_TIME, is_arrival ? call->scheduled_arrival : call->scheduled_departure);
    write_stop(wire, DEPARTURE__LOCATION, &call->stop);
    write_line(wire, DEPARTURE__LINE, &run->line);
    wire_text(wire, DEPARTURE__HEADSIGN, call->headsign);
    write_stop(wire, DEPARTURE__ORIGIN, &run->origin);
    write_stop(wire, DEPARTURE__DESTINATION, &run->destination);
    write_time(wire, DEPARTURE__TRIP_START, run->start);
    wire_text(wire, DEPARTURE__AGENCY_ID, run->line.agency_id);
    wire_text(wire, DEPARTURE__AGENCY_NAME, run->line.agency_name);
    wire_text(wire, DEPARTURE__TRIP_SHORT_NAME, run->trip_short_name);
    write_direction(wire, DEPARTURE__DIRECTION_ID, run->direction);
    if (call->has_stop_sequence)
        wire_any_integer(wire, DEPARTURE__STOP_SEQUENCE, call->stop_sequence);
    wire_integer(wire, DEPARTURE__BIKES_ALLOWED, run->bikes_allowed);
    wire_integer(wire, DEPARTURE__ARRANGEMENT, is_arrival ? call->drop_off : call->pickup);
    wire_integer(wire, DEPARTURE__THROUGH_ONLY, row->through_only);
    wire_integer(wire, DEPARTURE__IS_LIVE, is_arrival ? call->arrival_is_live : call->departure_is_live);
    wire_integer(wire, DEPARTURE__IS_CANCELLED, call->is_cancelled);
    if (call->is_moved)
        write_stop(wire, DEPARTURE__SCHEDULED_LOCATION, &call->scheduled_stop);
    wire_integer(wire, DEPARTURE__IS_ADDED, run->is_added);
    write_alerts(wire, DEPARTURE__ALERTS, row->alerts, row->alert_count);
    wire_close(wire, start);
}

static const char *zone_of(const UltraSnapshot *snapshot)
{
    return catalog_text(&snapshot->catalog, snapshot->catalog.zone);
}

bool answer_departures(Wire *wire, const UltraSnapshot *snapshot, const ProtobufCMessage *message, Error *error)
{
    UltraBoardRequest request;
    if (!board_request_read((const Ultra__V1__DeparturesRequest *)message, &request, error))
        return false;
    UltraBoard *board = ultra_board(snapshot, &request, error);
    if (!board)
        return false;
    wire_text(wire, DEPARTURES_RESPONSE__SNAPSHOT_ID, snapshot->id);
    for (size_t i = 0; i < board->departure_count; i++)
        write_departure(wire, DEPARTURES_RESPONSE__DEPARTURES, &board->departures[i], request.arrivals);
    wire_text(wire, DEPARTURES_RESPONSE__REGION, snapshot->region);
    wire_text(wire, DEPARTURES_RESPONSE__TIME_ZONE, zone_of(snapshot));
    write_stop(wire, DEPARTURES_RESPONSE__LOCATION, &board->stop);
    wire_text(wire, DEPARTURES_RESPONSE__EARLIER_CURSOR, board->earlier_cursor);
    wire_text(wire, DEPARTURES_RESPONSE__LATER_CURSOR, board->later_cursor);
    for (size_t i = 0; i < board->notice_count; i++)
        write_notice(wire, DEPARTURES_RESPONSE__NOTICES, &board->notices[i]);
    write_alerts(wire, DEPARTURES_RESPONSE__ALERTS, board->alerts, board->alert_count);
    ultra_board_free(board);
    return true;
}

static void write_trip_call(Wire *wire, unsigned field, const UltraCall *call)
{
    size_t start = wire_open(wire, field);
    write_stop(wire, TRIP_CALL__LOCATION, &call->stop);
    write_time(wire, TRIP_CALL__ARRIVAL, call->arrival);
    write_time(wire, TRIP_CALL__DEPARTURE, call->departure);
    write_time(wire, TRIP_CALL__SCHEDULED_ARRIVAL, call->scheduled_arrival);
    write_time(wire, TRIP_CALL__SCHEDULED_DEPARTURE, call->scheduled_departure);
    if (call->has_stop_sequence)
        wire_any_integer(wire, TRIP_CALL__STOP_SEQUENCE, call->stop_sequence);
    wire_text(wire, TRIP_CALL__HEADSIGN, call->headsign);
    wire_integer(wire, TRIP_CALL__CAN_BOARD, call->can_board);
    wire_integer(wire, TRIP_CALL__CAN_ALIGHT, call->can_alight);
    wire_integer(wire, TRIP_CALL__PICKUP, call->pickup);
    wire_integer(wire, TRIP_CALL__DROP_OFF, call->drop_off);
    wire_integer(wire, TRIP_CALL__IS_CANCELLED, call->is_cancelled);
    wire_integer(wire, TRIP_CALL__IS_LIVE, call->arrival_is_live || call->departure_is_live);
    if (call->is_moved)
        write_stop(wire, TRIP_CALL__SCHEDULED_LOCATION, &call->scheduled_stop);
    wire_close(wire, start);
}

static void write_trip(Wire *wire, const UltraTrip *trip)
{
    const UltraRun *run = &trip->run;
    wire_text(wire, TRIP_RESPONSE__TRIP_ID, run->trip_id);
    wire_text(wire, TRIP_RESPONSE__SERVICE_DATE, run->service_date);
    write_line(wire, TRIP_RESPONSE__LINE, &run->line);
    wire_text(wire, TRIP_RESPONSE__HEADSIGN, trip->calls[0].headsign);
    for (size_t i = 0; i < trip->call_count; i++)
        write_trip_call(wire, TRIP_RESPONSE__CALLS, &trip->calls[i]);
    wire_text(wire, TRIP_RESPONSE__POLYLINE, trip->polyline);
    wire_text(wire, TRIP_RESPONSE__AGENCY_ID, run->line.agency_id);
    wire_text(wire, TRIP_RESPONSE__AGENCY_NAME, run->line.agency_name);
    wire_text(wire, TRIP_RESPONSE__TRIP_SHORT_NAME, run->trip_short_name);
    write_direction(wire, TRIP_RESPONSE__DIRECTION_ID, run->direction);
    wire_integer(wire, TRIP_RESPONSE__BIKES_ALLOWED, run->bikes_allowed);
    for (size_t i = 0; i < trip->continuation_count; i++)
        write_departure(wire, TRIP_RESPONSE__CONTINUES_AS, &trip->continues_as[i], false);
    wire_integer(wire, TRIP_RESPONSE__IS_LIVE, run->is_live);
    wire_integer(wire, TRIP_RESPONSE__IS_CANCELLED, run->is_cancelled);
    wire_integer(wire, TRIP_RESPONSE__IS_ADDED, run->is_added);
    write_alerts(wire, TRIP_RESPONSE__ALERTS, trip->alerts, trip->alert_count);
}

bool answer_trip(Wire *wire, const UltraSnapshot *snapshot, const ProtobufCMessage *message, Error *error)
{
    UltraTripRequest request;
    if (!trip_request_read((const Ultra__V1__TripRequest *)message, &request, error))
        return false;
    UltraTrip *trip = ultra_trip(snapshot, &request, error);
    if (!trip)
        return false;
    wire_text(wire, TRIP_RESPONSE__SNAPSHOT_ID, snapshot->id);
    wire_text(wire, TRIP_RESPONSE__REGION, snapshot->region);
    wire_text(wire, TRIP_RESPONSE__TIME_ZONE, zone_of(snapshot));
    write_trip(wire, trip);
    ultra_trip_free(trip);
    return true;
}

static void write_serving_line(Wire *wire, unsigned field, const UltraServingLine *serving)
{
    size_t start = wire_open(wire, field);
    write_line(wire, SERVING_LINE__LINE, &serving->line);
    wire_text(wire, SERVING_LINE__AGENCY_ID, serving->line.agency_id);
    wire_text(wire, SERVING_LINE__AGENCY_NAME, serving->line.agency_name);
    for (size_t i = 0; i < serving->headsigns.count; i++)
        wire_text(wire, SERVING_LINE__HEADSIGNS, serving->headsigns.at[i]);
    wire_close(wire, start);
}

bool answer_lines(Wire *wire, const UltraSnapshot *snapshot, const ProtobufCMessage *message, Error *error)
{
    UltraLines *lines = ultra_lines(snapshot, ((const Ultra__V1__LinesRequest *)message)->stop_id, error);
    if (!lines)
        return false;
    wire_text(wire, LINES_RESPONSE__SNAPSHOT_ID, snapshot->id);
    for (size_t i = 0; i < lines->line_count; i++)
        write_serving_line(wire, LINES_RESPONSE__LINES, &lines->lines[i]);
    wire_text(wire, LINES_RESPONSE__REGION, snapshot->region);
    write_stop(wire, LINES_RESPONSE__LOCATION, &lines->stop);
    ultra_lines_free(lines);
    return true;
}
