/* Picks the profile, slice, engine and filter that a request calls for, and binds a search to them. */
#pragma once

#include "planner/options.h"
#include "snapshot/snapshot.h"

typedef struct {
    const SnapshotProfile *profile; /* from profile_find */
    int64_t time;
    bool arrive_by;
    const UltraOptions *options;
    const Engine *engine; /* the one to use if the shortcuts fit; NULL for ULTRA-TB */
} SearchSettings;

/* One thread's. All but `search` describe the last binding. */
typedef struct {
    Search *search;
    const SnapshotProfile *profile;
    const Engine *engine;
    const Day *day;
    const Timetable *timetable; /* the real one, also for arrive-by */
    Seconds time;               /* the settings' time, from the day's midnight */
    uint32_t most_trips;        /* for the caller to apply; UINT32_MAX if there is no limit */
    DayFilter filter;
} Binding;

/* The planner's own, for other searches on its thread. Binding it anew ends its answer. */
Binding *planner_binding(UltraPlanner *planner);

/* The labels that each request may use; USUAL_LABEL_BUDGET at first. If the last request ran out of them, it failed or
 * its notices may be wrong. */
void planner_set_budget(UltraPlanner *planner, uint64_t labels);
bool planner_ran_out(const UltraPlanner *planner);

void binding_init(Binding *binding);
void binding_fini(Binding *binding);

/* `name` may be NULL, for the default that suits the options. */
const SnapshotProfile *profile_find(const UltraSnapshot *snapshot, const char *name, const UltraOptions *options,
                                    Error *error);

/* The same for a name that is not NULL. An error starts with `field`. */
const SnapshotProfile *profile_find_for(const UltraSnapshot *snapshot, const char *name, const char *field,
                                        Error *error);

/* Allocates nothing once its scratch fits. An error names the request's field. */
bool binding_bind(Binding *binding, const UltraSnapshot *snapshot, const SearchSettings *settings, Error *error);
