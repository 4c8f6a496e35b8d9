/* A region's input files: paths that are watched, and URLs that are downloaded. One thread uses them. */
#pragma once

#include "common/download/download.h"
#include "preprocessor/settings.h"

typedef struct Sources Sources;

/* Where downloads go, below a --cache that may be NULL. The caller frees the text. */
char *sources_folder(const char *cache);

/* Points each URL in `settings` at its local copy, which will lie below `folder`. Fails for a header or a variable
 * that is amiss. */
Sources *sources_new(Settings *settings, const char *folder, Error *error);
void sources_free(Sources *sources);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sources, sources_free)

/* Brings the copies up to date. A URL that fails but has a copy gives a warning. All that fail are added to
 * `*failures`; if that is NULL, none may. */
bool sources_download(Sources *sources, HttpClient *http, Urgency urgency, uint64_t *failures, Error *error);

typedef struct {
    Digest digest; /* changes when any of the files does */
    bool is_still; /* no path has changed in the last second, so none is likely to be half written */
} SourceState;

SourceState sources_state(const Sources *sources);
