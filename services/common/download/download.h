/* Keeps the last good copy of a URL on the local disk, and asks its server for no more than it must.
 * One thread uses a Download. Processes may share its folder. */
#pragma once

#include "common/download/remote.h"

typedef struct Download Download;

typedef struct {
    const char *folder, *name; /* of the copy; the folder is this download's alone */
    uint64_t most_bytes;
    /* Fails, with the reason, for a file that must not replace the copy, such as a maintenance page. */
    bool (*check)(const char *path, Error *error);
    /* A server that cannot say "unchanged" is left alone for `rest_seconds` after each download, and for as long as
     * keeps its mean traffic down to `bytes_per_second`, up to a day. With both at 0 it is asked every time. */
    double rest_seconds, bytes_per_second;
} DownloadOptions;

typedef enum {
    ASK_IF_DUE,
    ASK_NOW, /* even during a rest, though not before a Retry-After has passed */
} Urgency;

/* Takes over the remote. */
Download *download_new(Remote *remote, DownloadOptions options);
void download_free(Download *download);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Download, download_free)

/* The file there is replaced at once, and only by other content. */
const char *download_path(const Download *download);
bool download_has_copy(const Download *download);

/* Brings the copy up to date. After true there is one, and after false it is as it was. */
bool download_refresh(Download *download, HttpClient *http, Urgency urgency, Error *error);
