#include "live/runs.h"

int compare_run_names(const void *one, const void *other)
{
    const RunName *a = one, *b = other;
    return a->trip != b->trip                   ? COMPARE(a->trip, b->trip)
           : a->service_date != b->service_date ? COMPARE(a->service_date, b->service_date)
                                                : COMPARE(a->start, b->start);
}

const LiveRun *live_runs_find(const LiveRuns *runs, RunName name)
{
    G_STATIC_ASSERT(offsetof(LiveRun, name) == 0);
    return runs->runs.count ? bsearch(&name, runs->runs.at, runs->runs.count, sizeof(LiveRun), compare_run_names)
                            : NULL;
}

bool live_calls_make_a_ride(const LiveCall *calls, uint32_t count)
{
    uint32_t left = 0;
    for (uint32_t position = 0; position < count && left < 2; position++)
        left += !(calls[position].flags & IS_SKIPPED);
    return left == 2;
}
