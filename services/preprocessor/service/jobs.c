#include "preprocessor/service/jobs.h"

enum { JOBS_PER_REGION = 16, FOLLOW_MICROSECONDS = 200000 };

struct Jobs {
    GMutex lock;
    GCond changed;
    ARRAY(Job) all; /* by id */
    uint32_t last_id;
    int is_closed;
};

void job_fini(Job *job)
{
    g_clear_pointer(&job->report, g_ref_string_release);
}

static void copy_job(Job *to, const Job *from)
{
    job_fini(to);
    *to = *from;
    if (to->report)
        g_ref_string_acquire(to->report);
}

const char *cause_name(Cause cause)
{
    static const char *const names[] = {"start", "sources", "date", "retry", "request", "fill"};
    return names[cause];
}

Jobs *jobs_new(void)
{
    Jobs *jobs = g_new0(Jobs, 1);
    g_mutex_init(&jobs->lock);
    g_cond_init(&jobs->changed);
    return jobs;
}

void jobs_free(Jobs *jobs)
{
    for (size_t i = 0; i < jobs->all.count; i++)
        job_fini(&jobs->all.at[i]);
    ARRAY_FREE(jobs->all);
    g_mutex_clear(&jobs->lock);
    g_cond_clear(&jobs->changed);
    g_free(jobs);
}

static Job *find(const Jobs *jobs, size_t region, uint32_t id)
{
    for (size_t i = jobs->all.count; i-- > 0;)
        if (jobs->all.at[i].region == region && (id == 0 || jobs->all.at[i].id == id))
            return &jobs->all.at[i];
    return NULL;
}

/* With `like`, only one of its region, cause and force. */
static Job *first_waiting(const Jobs *jobs, const Job *like)
{
    for (size_t i = 0; i < jobs->all.count; i++) {
        Job *job = &jobs->all.at[i];
        if (job->state == JOB_STATE(QUEUED) &&
            (!like || (job->region == like->region && job->cause == like->cause && job->force == like->force)))
            return job;
    }
    return NULL;
}

/* Jobs run in order and few can wait, so the oldest of a full region has ended. */
static void forget_oldest(Jobs *jobs, size_t region)
{
    size_t count = 0;
    for (size_t i = jobs->all.count; i-- > 0;) {
        if (jobs->all.at[i].region == region && ++count == JOBS_PER_REGION) {
            job_fini(&jobs->all.at[i]);
            memmove(&jobs->all.at[i], &jobs->all.at[i + 1], (--jobs->all.count - i) * sizeof(Job));
        }
    }
}

void jobs_add(Jobs *jobs, Job *job)
{
    g_mutex_lock(&jobs->lock);
    const Job *equal = first_waiting(jobs, job);
    if (equal) {
        copy_job(job, equal);
    } else {
        forget_oldest(jobs, job->region);
        job->id = ++jobs->last_id;
        job->version = 1;
        job->state = JOB_STATE(QUEUED);
        job->progress = (Progress){"", 0, -1};
        ARRAY_PUSH(jobs->all, *job);
        g_cond_broadcast(&jobs->changed);
    }
    g_mutex_unlock(&jobs->lock);
}

bool jobs_take(Jobs *jobs, gint64 until, Job *job)
{
    g_mutex_lock(&jobs->lock);
    while (!jobs_are_closed(jobs) && !first_waiting(jobs, NULL) &&
           g_cond_wait_until(&jobs->changed, &jobs->lock, until))
        continue;
    Job *next = jobs_are_closed(jobs) ? NULL : first_waiting(jobs, NULL);
    if (next) {
        next->state = JOB_STATE(RUNNING);
        next->progress.phase = "sources";
        next->version++;
        copy_job(job, next);
        g_cond_broadcast(&jobs->changed);
    }
    g_mutex_unlock(&jobs->lock);
    return next != NULL;
}

bool jobs_are_urgent(Jobs *jobs)
{
    bool found = false;
    g_mutex_lock(&jobs->lock);
    for (size_t i = 0; i < jobs->all.count; i++)
        found |= jobs->all.at[i].state == JOB_STATE(QUEUED) && jobs->all.at[i].cause != CAUSE_FILL;
    g_mutex_unlock(&jobs->lock);
    return found;
}

void jobs_update(Jobs *jobs, const Job *job)
{
    g_mutex_lock(&jobs->lock);
    Job *stored = find(jobs, job->region, job->id);
    if (stored) {
        uint32_t version = stored->version;
        copy_job(stored, job);
        stored->version = version + 1;
    }
    g_cond_broadcast(&jobs->changed);
    g_mutex_unlock(&jobs->lock);
}

bool jobs_follow(Jobs *jobs, Job *job)
{
    g_mutex_lock(&jobs->lock);
    const Job *stored = find(jobs, job->region, job->id);
    if (stored && stored->version == job->version && !jobs_are_closed(jobs)) {
        g_cond_wait_until(&jobs->changed, &jobs->lock, g_get_monotonic_time() + FOLLOW_MICROSECONDS);
        stored = find(jobs, job->region, job->id);
    }
    if (stored)
        copy_job(job, stored);
    g_mutex_unlock(&jobs->lock);
    return stored != NULL;
}

void jobs_close(Jobs *jobs)
{
    g_mutex_lock(&jobs->lock);
    g_atomic_int_set(&jobs->is_closed, 1);
    g_cond_broadcast(&jobs->changed);
    g_mutex_unlock(&jobs->lock);
}

bool jobs_are_closed(Jobs *jobs)
{
    return g_atomic_int_get(&jobs->is_closed);
}
