/* What the query needs to know of each route stop and stop, in arrays that vector code can read. Those by route stop
 * have LANES more items than there are route stops. Where a ban applies, a slot is one that no walk reaches. */
#pragma once

#include "street/walks.h"
#include "timetable/timetable.h"

typedef struct {
    EventId first_event; /* of the first trip, at this stop */
    uint16_t stop_count; /* of the route */
    uint16_t stops_left; /* with this one */
} EventColumn;

typedef struct {
    ARRAY(uint32_t) board_slots, alight_slots;
    ARRAY(Seconds) least_rides;  /* to the next stop */
    ARRAY(Seconds) longest_gaps; /* from the stop before */
    ARRAY(EventColumn) events;
    /* How much sooner one can get on from the next stop after a ride than after a walk there; empty if always 0. */
    ARRAY(Seconds) head_starts;

    ARRAY(Seconds) first_buffers, last_buffers; /* per slot, at a journey's ends; empty if all are zero */
    ARRAY(uint32_t) first_boardable;            /* per slot, and one more */
    ARRAY(RouteStopId) boardable;
} StopIndex;

extern const Schema stop_index_schema;

/* `walks` are reversed for a mirrored timetable. */
void stop_index_build(StopIndex *index, const Timetable *timetable, const Walks *walks);
bool stop_index_is_valid(const StopIndex *index, const Timetable *timetable, const Walks *walks);
