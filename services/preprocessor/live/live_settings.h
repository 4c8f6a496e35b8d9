/* Where a region's live data comes from, as a command line or the service's config file gives it. */
#pragma once

#include "base/array.h"
#include "common/flags.h"

enum { DEFAULT_LIVE_EVERY = 30, DEFAULT_LIVE_MAX_AGE = 600, MAX_LIVE_MAX_AGE = 7 * 24 * 3600 };

/* A file or a URL, which may hold a secret. */
typedef struct {
    char *feed, *address;
    GPtrArray *headers; /* of "Name: value" */
} LiveAddress;

typedef struct {
    ARRAY(LiveAddress) addresses;
    FlagList channels; /* none stands for the publisher's */
    double every;
    int max_age;
} LiveSettings;

#define LIVE_SETTINGS_DEFAULTS                                                                                         \
    {                                                                                                                  \
        .every = DEFAULT_LIVE_EVERY, .max_age = DEFAULT_LIVE_MAX_AGE                                                   \
    }

void live_settings_fini(LiveSettings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LiveSettings, live_settings_fini)

/* Takes "[NAME=]URL_OR_FILE". The result lasts until the next call. */
LiveAddress *live_settings_add(LiveSettings *settings, const char *text, Error *error);

/* Takes "[NAME=]HEADER", for the URLs of that feed. One with no name is for a feed that is alone, as a key must not
 * reach other publishers. */
bool live_settings_add_header(LiveSettings *settings, const char *text, Error *error);
