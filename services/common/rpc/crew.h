/* Decides how many of a server's threads poll.
 *
 * When several threads poll one queue, gRPC passes the turn between them at every event, which costs a lone
 * call four futex calls. So while calls come one at a time, one thread polls and answers, and the others rest.
 * They all come back when calls overlap, and one does when it finds that nobody is polling. */
#pragma once

#include <glib.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    atomic_size_t polling;             /* threads that neither rest nor run a handler */
    atomic_int_fast64_t crowded_until; /* monotonic microseconds; until then nobody rests */
    GMutex watch;                      /* held by the one resting thread that looks out; the others wait for it */
    GMutex lock;
    GCond called;
} Crew;

void crew_init(Crew *crew);
void crew_fini(Crew *crew);

/* A thread joins when it starts and after a handler, and leaves before a handler and when it ends. */
void crew_join(Crew *crew);
void crew_leave(Crew *crew);

/* Call it before each poll. Returns when the thread is needed. */
void crew_rest(Crew *crew);

/* Makes every thread poll for a while. */
void crew_call_all(Crew *crew);

/* Whether calls have lately overlapped. */
bool crew_is_crowded(const Crew *crew);
