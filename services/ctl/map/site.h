/* What the map serves to a GET: its own page, Leaflet, and the page's settings. All of it is in memory from the
 * start, so no request's path ever reaches the file system. Any thread may read it. */
#pragma once

#include <glib.h>

#include "base/error.h"

typedef struct {
    const char *name; /* NULL ends a table */
    const void *bytes;
    size_t size;
} SiteFile;

/* Made by page.cmake. */
extern const SiteFile map_page_files[];

typedef struct {
    const char *leaflet;              /* a folder */
    const char *api;                  /* the URL of a query server that the page calls itself, or NULL */
    const char *region;               /* the one to show first, or NULL */
    const char *tiles, *tiles_credit; /* both NULL for a map with no tiles */
} SiteOptions;

typedef struct {
    GHashTable *files; /* GBytes by name */
    char *policy;      /* the Content-Security-Policy */
} Site;

/* A fault in the options is ULTRA_INVALID. Call site_close either way. */
bool site_open(Site *site, const SiteOptions *options, Error *error);
void site_close(Site *site);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Site, site_close)

/* Returns NULL if there is no such file. */
GBytes *site_find(const Site *site, const char *path, const char **media_type);
