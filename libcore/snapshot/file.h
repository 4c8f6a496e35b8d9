/* Files that appear whole or not at all. */
#pragma once

#include <glib.h>

#include "base/error.h"

#define DRAFT_PREFIX ".draft-"

/* A file that is being written, under a name that starts with DRAFT_PREFIX. */
typedef struct {
    int file;
    char *path; /* NULL unless the draft is open */
} Draft;

/* Creates the folder if need be. */
bool draft_open(Draft *draft, const char *folder, Error *error);

/* Flushes the draft to disk, and gives it a name in its folder, in place of any file of that name. */
bool draft_commit(Draft *draft, const char *name, Error *error);

/* Deletes the draft unless it was committed. */
void draft_close(Draft *draft);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, draft_close)

/* Fails with errno's cause: ULTRA_NOT_FOUND for a missing file, or else ULTRA_IO. */
#define FAIL_ON_FILE(error, action, path) (file_error(error, action, path), false)
void file_error(Error *error, const char *action, const char *path);

/* Opens a regular file for reading. Returns -1 on failure. */
int file_open(const char *path, uint64_t *size, Error *error);

GBytes *file_read(const char *path, size_t most_bytes, Error *error);
bool file_replace(const char *path, GBytes *value, Error *error);
bool file_append(int file, const void *bytes, size_t size, Error *error);
