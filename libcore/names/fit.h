/* Finds the entries whose names fit what was typed, and says how well. */
#pragma once

#include "names/stop_names.h"

/* The best first. docs/stops.md has examples. */
typedef enum {
    FIT_NONE,
    FIT_EXACT,
    FIT_SAME, /* but for abbreviations, articles, spaces and the order of words */
    FIT_CODE,
    FIT_START,
    FIT_WORDS,
    FIT_LOOSE,        /* by an abbreviation alone, without an article, or inside a name with no spaces */
    FIT_SAME_BUT_ONE, /* letter */
    FIT_INSIDE,
    FIT_START_BUT_ONE,
    FIT_WORDS_BUT_ONE,
    FIT_INITIALS, /* a word is there only as its first letters and a full stop */
    FIT_COUNT
} NameFit;

/* These are worth showing only if no name has the words as they were typed. */
static inline bool fit_is_guess(NameFit fit)
{
    return fit > FIT_LOOSE && fit != FIT_INSIDE;
}

typedef bool EntryFilter(const void *context, const Entry *entry);

typedef struct {
    const char *text;
    size_t wanted;       /* once so many fit well, no worse fits are looked for */
    EntryFilter *allows; /* NULL for all */
    const void *context;
} NameQuery;

/* Returns a NameFit per entry. Free it with g_free. */
uint8_t *names_fit(const StopNames *index, const NameQuery *query);
