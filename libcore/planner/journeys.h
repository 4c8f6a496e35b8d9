/* Turns the rides that a search found into journeys with legs, and owns the memory of the answer. */
#pragma once

#include "planner/draft.h"
#include "planner/live_legs.h"

typedef struct {
    const Catalog *catalog;
    Itinerary *itinerary;
    const DraftRides *rides;
    Stage *stage; /* this and the next two are of the stage that is being added */
    const Day *day;
    const Timetable *timetable;
} JourneyScope;

/* What a leg will point to, once the arrays have stopped growing. */
typedef struct {
    size_t polyline, first_stop_code;
    bool is_ride;
    StepRange steps;
} LegLinks;

typedef struct {
    JourneyScope scope;
    ARRAY(UltraJourney) journeys;
    ARRAY(UltraLeg) legs;
    ARRAY(LegLinks) links; /* per leg */
    ARRAY(UltraRide) rides;
    ARRAY(UltraStopCall) calls;
    ARRAY(const char *) stop_codes;
    ARRAY(UltraSteps) steps; /* per leg, if there are directions */
    Points points;
    LiveLegs live;
} Journeys;

void journeys_init(Journeys *journeys);
void journeys_fini(Journeys *journeys);

/* Drops the answer before. */
void journeys_begin(Journeys *journeys, JourneyScope scope);

/* Takes a settled draft. False if the streets do not join its rides, which means that the snapshot is damaged. */
bool journeys_add(Journeys *journeys, const Draft *draft);

UltraAnswer journeys_finish(Journeys *journeys);
