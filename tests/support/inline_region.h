/* A snapshot in memory, made of an inline feed and an inline map, and its answers as text. */
#pragma once

#include "snapshot/snapshot.h"
#include "support/inline_feed.h"
#include "support/inline_map.h"

typedef struct {
    const char *feed;
    const char *map;      /* NULL for a mesh */
    const char *from;     /* the first date; NULL for 2021-06-01 */
    uint32_t days;        /* 0 for one */
    const char *profiles; /* parted by spaces; NULL for STROLL */
} RegionText;

typedef struct {
    UltraSnapshot snapshot;
    InlineFeed feed;
    char **profile_names;
    UltraPlanner *planner;
} InlineRegion;

InlineRegion inline_region(RegionText text);
void inline_region_fini(InlineRegion *region);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(InlineRegion, inline_region_fini)

/* Takes "ORIGIN DESTINATION TIME [PROFILE]". A place is a stop's id or a map's "EAST,NORTH". A time is "8:00" on the
 * first date's clocks, or ISO 8601. The ids last as long as the process. */
UltraRequest region_request(const InlineRegion *region, const char *query);

/* Fails the test unless there is an answer and it is sound: journeys get faster as they take more trips, legs join
 * up in time and place, and each transfer's polyline has the leg's ends and length. */
UltraAnswer region_answer(InlineRegion *region, const char *query);

/* Compares the answer with a line for each journey, such as "07:58:20 100m A 08:00 t B 08:10 50m 08:10:50". Times are
 * local, with "+1" for the next date. A trip that the rider stays on board for starts with "=". */
void assert_journeys(InlineRegion *region, const char *query, const char *expected);

/* The same two for any request, with no check on the order of the journeys. */
UltraAnswer answer_to(InlineRegion *region, UltraRequest request);
void assert_answer(InlineRegion *region, UltraRequest request, const char *expected);

void assert_refused(InlineRegion *region, UltraRequest request, UltraStatus status, const char *words);

/* The caller frees the array. */
Points decode_polyline(const char *text);
