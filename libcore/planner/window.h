/* The journeys of a window of time, over as many dates' slices as it touches, and the cursors to the windows beside it.
 *
 * A journey is the answer for an unbroken run of moments. So the page after a cursor, with the journeys taken out that
 * the moment at the seam gets, neither skips nor repeats one. */
#pragma once

#include "planner/moment.h"

typedef struct {
    char text[24];
} Cursor;

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    Drafts of_moment;
    Draft walk; /* the journey with no ride, if `can_walk` */
    bool can_walk;
    ARRAY(size_t) front;        /* the drafts that may beat one that leaves earlier */
    ARRAY(int64_t) ride_starts; /* in own time, rising */
    Cursor earlier, later;
    Moments moments; /* that were answered for */
} Window;

/* Replaces the drafts with the window's, in the answer's order, and sets the cursors. */
bool window_plan(Window *window, MomentScratch *scratch, RouteJob *job, const UltraRequest *request, Drafts *drafts,
                 Error *error);
void window_fini(Window *window);
