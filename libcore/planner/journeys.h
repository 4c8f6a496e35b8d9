/* Turns the rides that a search found into journeys with legs, and owns the memory of the answer. */
#pragma once

#include "planner/walk_legs.h"
#include "timetable/day.h"

typedef struct {
    const Catalog *catalog;
    const Day *day; /* this and the timetable may change from one journey to the next */
    const Timetable *timetable;
    const char *profile;
    const Streets *streets;
    const Walks *walks;
    const End *origin, *destination;
    const Search *search;
    int64_t time; /* that a journey with no ride starts at, or ends at */
    bool arrive_by;
} JourneyScope;

/* What a leg will point to, once the arrays have stopped growing. */
typedef struct {
    size_t polyline, first_stop_code;
    bool is_ride;
} LegLinks;

typedef struct {
    JourneyScope scope;
    WalkLegs walk_legs;
    ARRAY(UltraJourney) journeys;
    ARRAY(UltraLeg) legs;
    ARRAY(LegLinks) links; /* per leg */
    ARRAY(UltraRide) rides;
    ARRAY(UltraStopCall) calls;
    ARRAY(const char *) stop_codes;
    Points points;
    PolylineText text;
} Journeys;

void journeys_init(Journeys *journeys);
void journeys_fini(Journeys *journeys);

/* Drops the answer before. */
void journeys_begin(Journeys *journeys, JourneyScope scope);

/* False if the streets do not join the rides, which means that the snapshot is damaged. */
bool journeys_add(Journeys *journeys, Rides rides);

/* When a journey with this first ride sets out, and when one with this last ride ends. */
int64_t journeys_departure(Journeys *journeys, Ride first);
int64_t journeys_arrival(Journeys *journeys, Ride last);

UltraAnswer journeys_finish(Journeys *journeys);
