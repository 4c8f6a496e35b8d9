/* A region's input files: paths that are watched, and URLs that are downloaded. One thread uses them. */
#pragma once

#include "common/http.h"
#include "preprocessor/service/config.h"

#define DOWNLOAD_PATIENCE ((HttpPatience){3, 30}) /* attempts, and seconds that a transfer may stall */

typedef struct Sources Sources;

/* Where downloads go, below a --cache that may be NULL. The caller frees the text. */
char *sources_folder(const char *cache);

/* Points each URL in `settings` at its local copy, which will lie below `folder`. */
Sources *sources_new(Settings *settings, const char *folder);
void sources_free(Sources *sources);

/* Brings the copies up to date, and adds the URLs that fail to `*failures`. False only if one of them has no copy. */
bool sources_download(Sources *sources, HttpClient *http, uint64_t *failures, Error *error);

typedef struct {
    Digest digest; /* changes when any of the files does */
    bool is_still; /* no path has changed in the last second, so none is likely to be half written */
} SourceState;

SourceState sources_state(const Sources *sources);
