/* The messages that the replies of several calls hold, each written as one field. */
#pragma once

#include "common/rpc/wire.h"
#include "ultra/stops.h"

static inline void write_time(Wire *wire, unsigned field, int64_t seconds)
{
    size_t start = wire_open(wire, field);
    wire_integer(wire, TIMESTAMP__SECONDS, seconds);
    wire_close(wire, start);
}

static inline void write_duration(Wire *wire, unsigned field, uint32_t seconds)
{
    size_t start = wire_open(wire, field);
    wire_integer(wire, DURATION__SECONDS, seconds);
    wire_close(wire, start);
}

static inline void write_position(Wire *wire, unsigned field, UltraPosition position)
{
    size_t start = wire_open(wire, field);
    wire_double(wire, POSITION__LAT, position.lat);
    wire_double(wire, POSITION__LON, position.lon);
    wire_close(wire, start);
}

static inline void write_location(Wire *wire, unsigned field, const UltraLocation *location, const char *stop_code)
{
    size_t start = wire_open(wire, field);
    wire_text(wire, LOCATION__STOP_ID, location->stop_id);
    wire_text(wire, LOCATION__NAME, location->name);
    wire_text(wire, LOCATION__PLATFORM, location->platform);
    write_position(wire, LOCATION__POSITION, location->position);
    wire_text(wire, LOCATION__STOP_CODE, stop_code);
    wire_close(wire, start);
}

static inline void write_line(Wire *wire, unsigned field, const UltraLine *line)
{
    size_t start = wire_open(wire, field);
    wire_text(wire, LINE__ID, line->id);
    wire_text(wire, LINE__NAME, line->name);
    wire_text(wire, LINE__LONG_NAME, line->long_name);
    wire_integer(wire, LINE__ROUTE_TYPE, line->route_type);
    wire_text(wire, LINE__COLOR, line->color);
    wire_text(wire, LINE__TEXT_COLOR, line->text_color);
    wire_integer(wire, LINE__MODE, line->mode);
    wire_close(wire, start);
}

static inline void write_notice(Wire *wire, unsigned field, const UltraNotice *notice)
{
    size_t start = wire_open(wire, field);
    wire_integer(wire, NOTICE__CODE, notice->code);
    wire_text(wire, NOTICE__MESSAGE, notice->message);
    wire_close(wire, start);
}
