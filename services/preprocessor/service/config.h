/* The service's config file: JSON, with build's flags as each region's keys. docs/publishing.md has an example. */
#pragma once

#include "preprocessor/settings.h"

enum { MAX_REGIONS = 256 };

typedef struct {
    json_t *document; /* holds the texts that the settings point to */
    Settings *regions;
    size_t region_count;
} Config;

/* Makes paths absolute, and leaves URLs as they are. Call config_fini also on failure. */
bool config_read(Config *config, const char *path, Error *error);
void config_fini(Config *config);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Config, config_fini)

/* An empty name stands for the only region. */
bool config_find(const Config *config, const char *name, size_t *region, Error *error);
