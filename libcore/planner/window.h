/* The journeys of a window of time, over as many dates' slices as it touches, and the cursors to the windows beside it.
 *
 * A journey is the answer for an unbroken run of moments. So the page after a cursor, with the journeys taken out that
 * the moment at the seam gets, neither skips nor repeats one. */
#pragma once

#include "planner/binding.h"
#include "planner/journeys.h"

/* A journey before it has legs. */
typedef struct {
    int64_t departure, arrival;
    uint32_t trips;
    size_t first_ride, ride_count;
    const Day *day;
    const Timetable *timetable;
} Candidate;

typedef struct {
    char text[24];
} Cursor;

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    ARRAY(Candidate) candidates;
    ARRAY(Ride) rides;
    ARRAY(int64_t) best_arrivals; /* by trips */
    Cursor earlier, later;
    int64_t first_moment, last_moment; /* that were answered for */
} Window;

/* One request, with its ends resolved and its journeys begun. */
typedef struct {
    const UltraSnapshot *snapshot;
    Binding *binding;
    Journeys *journeys;
    Terms terms;
    Question question; /* without its time */
} Inquiry;

/* Adds the journeys to the inquiry's, and sets the cursors. `cursor` may be NULL. */
bool window_plan(Window *window, Inquiry *inquiry, uint32_t seconds, const char *cursor, Error *error);
void window_fini(Window *window);

/* Binds the search and the journeys to the slice that answers for a Unix time, and sets the question's time. */
bool inquiry_bind(Inquiry *inquiry, int64_t time, Error *error);

/* Fails if the snapshot is damaged. */
bool inquiry_add(Inquiry *inquiry, Rides rides, Error *error);
