/* The paper's other engines, and all engines by name. These three answer search_route on a slice that has extras and
 * is not mirrored. The two CSA engines give one outcome: an earliest arrival, with any number of trips. */
#pragma once

#include "query/search.h"

#define ENGINE_NAMES "tb, raptor, csa, mr or mcsa"

extern const Engine raptor_engine, csa_engine, mcsa_engine;

/* NULL if there is none. */
const Engine *engine_named(const char *name, Error *error);

/* Fails if the slice lacks what the engine needs. */
bool engine_fits(const Engine *engine, const Slice *slice, Error *error);
