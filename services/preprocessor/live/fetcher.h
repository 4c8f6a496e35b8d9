/* Reads sources side by side, so that one that hangs holds up no other. One thread uses it. */
#pragma once

#include "preprocessor/live/live_source.h"

typedef struct Fetcher Fetcher;

Fetcher *fetcher_new(void);
/* Waits for the fetches under way, which it cancels. */
void fetcher_free(Fetcher *fetcher);

/* Any thread may call this one. */
void fetcher_cancel(Fetcher *fetcher);

/* Does nothing if the source's last fetch has not been taken yet. */
void fetcher_start(Fetcher *fetcher, LiveSource *source);

/* A source whose fetch has ended. NULL if none is under way, or none ends by `until`, in monotonic microseconds. */
LiveSource *fetcher_take(Fetcher *fetcher, int64_t until);
