/* What the commands that look after a store share. */
#pragma once

#include "common/store/store.h"

// clang-format off
#define REGION_FLAGS(url, region) \
    STORE_FLAG(url), {"region", "NAME", "the region", .text = &(region)}
// clang-format on

/* Fails if the store holds nothing for the region, so that a mistyped name does not pass for an empty store. */
Store *open_region(const char *url, const char *region, Error *error);
