/* A stable sort of indexes by 64-bit keys, in linear time. */
#pragma once

#include "base/types.h"

/* The indexes of the keys, by rising key and then rising index. Free them with g_free. */
uint32_t *order_by_key(const uint64_t *keys, size_t count);
