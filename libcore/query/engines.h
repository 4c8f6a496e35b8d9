/* All engines by name. */
#pragma once

#include "query/search.h"

#define ENGINE_NAMES "tb, raptor, csa, mr or mcsa"

/* NULL if there is none. */
const Engine *engine_named(const char *name, Error *error);

/* Fails if the slice lacks what the engine needs. */
bool engine_fits(const Engine *engine, const Slice *slice, Error *error);
