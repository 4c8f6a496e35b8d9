/* What a build will need, said once the feeds are read and before anything is made of them. */
#pragma once

#include "preprocessor/state.h"

/* Logs the rows of frequencies.txt that make very many trips. */
void needs_name_rows(const Build *build);

/* Logs the size of the work. Fails if even the least that it takes is more memory than the process can have. */
bool needs_check(const Build *build);
