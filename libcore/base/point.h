/* A position on the earth as it is stored. */
#pragma once

#include <stdint.h>

enum { UNITS_PER_DEGREE = 10000000 };

typedef struct {
    int32_t lat, lon; /* in 1/UNITS_PER_DEGREE */
} Point;
