/* Threads for thousands of short loops in a row. OpenMP's wait for each other after every loop, and spin for
 * milliseconds as they do, which on shared cores makes two threads slower than one. Here a loop waits only for the
 * threads that have joined it, and a thread soon sleeps. Only the thread that made a team may use it. */
#pragma once

#include <glib.h>

typedef struct Team Team;

/* `thread` is below the team's size, and no two calls at the same time have the same. */
typedef void TeamJob(void *context, size_t index, int thread);

/* The caller is one of the threads. */
Team *team_new(int threads);
void team_free(Team *team);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Team, team_free)

int team_size(const Team *team);

/* Calls the job for each index below `count`, the low ones first, and returns when all are done. */
void team_run(Team *team, size_t count, TeamJob *job, void *context);
