/* Reads the texts that stand for a Timestamp and a Duration in JSON. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NANOS_IN_A_SECOND = 1000000000 };

typedef struct {
    int64_t seconds;
    int32_t nanos;
} ProtoTime;

/* RFC 3339, with its offset, in the years 1 to 9999. */
bool timestamp_parse(const char *text, ProtoTime *time);

/* Such as "90s" or "-0.5s". */
bool duration_parse(const char *text, ProtoTime *time);
