/* What the query needs to know of each route stop, in arrays that vector code can read. They have LANES more items than
 * there are route stops. Where a ban applies, a slot is one that no walk reaches. */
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
    ARRAY(Seconds) first_buffers; /* charged at a journey's first boarding */
    ARRAY(Seconds) least_rides;   /* to the next stop */
    ARRAY(Seconds) longest_gaps;  /* from the stop before */
    ARRAY(EventColumn) events;
} StopIndex;

extern const Schema stop_index_schema;

void stop_index_build(StopIndex *index, const Timetable *timetable, const Walks *walks);
bool stop_index_is_valid(const StopIndex *index, const Timetable *timetable, const Walks *walks);
