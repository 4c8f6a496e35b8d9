/* Garbage collection after a build has published. */
#pragma once

#include "common/store/gc.h"
#include "common/store/publish.h"

/* Logs what came of it. A failure takes nothing away from the build. */
void tidy_store(const Publisher *publisher, GcOptions options);
