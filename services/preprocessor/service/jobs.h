/* The builds that wait, run or have lately ended. The builder and the admin service meet here, and each works on
 * copies. Any thread may call any function. */
#pragma once

#include "preprocessor/build.h"
#include "ultra/v1/admin.pb-c.h"

#define JOB_STATE(name) ULTRA__V1__BUILD_STATE__BUILD_STATE_##name

typedef enum { CAUSE_START, CAUSE_SOURCES, CAUSE_DATE, CAUSE_RETRY, CAUSE_REQUEST, CAUSE_FILL } Cause;

typedef struct {
    uint32_t id;
    uint32_t version; /* rises with each change */
    size_t region;
    Cause cause;
    bool force;
    Ultra__V1__BuildState state;
    Progress progress;
    SnapshotId snapshot;
    Error error;
    char *report; /* a GRefString, or NULL */
} Job;

void job_fini(Job *job);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_fini)

const char *cause_name(Cause cause);

static inline bool job_has_ended(const Job *job)
{
    return job->state > JOB_STATE(RUNNING);
}

typedef struct Jobs Jobs;

Jobs *jobs_new(void);
void jobs_free(Jobs *jobs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Jobs, jobs_free)

/* Queues the job's region, cause and force unless an equal job waits, and fills in the rest. */
void jobs_add(Jobs *jobs, Job *job);

/* Starts the job that has waited longest. False if none comes before `until`, on the monotonic clock. */
bool jobs_take(Jobs *jobs, gint64 until, Job *job);

/* Whether a job waits that may bring a new timetable, and not just the shortcuts of one. */
bool jobs_are_urgent(Jobs *jobs);
void jobs_update(Jobs *jobs, const Job *job);

/* Waits a moment for a later version of the job with this region and id (0 for the region's latest), and copies it.
 * False if there is no such job. */
bool jobs_follow(Jobs *jobs, Job *job);

/* From now on, no job is started and nothing waits. */
void jobs_close(Jobs *jobs);
bool jobs_are_closed(Jobs *jobs);
