/* A set of files to import: a folder, or the one folder of a zip file that holds the tables. */
#pragma once

#include "base/array.h"
#include "base/error.h"

typedef struct Source Source;
typedef struct Stream Stream;

/* In a zip file, the folder is the one nearest the top that holds a file called `landmark`. */
Source *source_open(const char *path, const char *landmark, Error *error);
void source_free(Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_free)

/* Names are in lower case, whatever the files are called. */
bool source_has(const Source *source, const char *name);

/* For a file that the source lacks: one that holds the same table under another ending, such as .csv, or NULL. */
const char *source_namesake(const Source *source, const char *name);

/* Sorted. Free the list with g_list_free; the names are the source's. */
GList *source_names(const Source *source);

/* Both refuse a file past the limits on size before any of it is read. */
Stream *source_stream(const Source *source, const char *name, Error *error);
Stream *stream_open(const char *path, Error *error);
void stream_free(Stream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stream, stream_free)

uint64_t stream_bytes_left(const Stream *stream);

/* `*count` is less than `room` only at the end. */
bool stream_read(Stream *stream, char *bytes, size_t room, size_t *count, Error *error);
