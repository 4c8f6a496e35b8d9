/* A step of a transfer as an instruction in English. The map's directions.js says the same. */
#pragma once

#include "ultra/v1/router.pb-c.h"

/* Such as "turn left onto Baker Street", with no length. The caller frees it. */
char *step_words(const Ultra__V1__Step *step);
