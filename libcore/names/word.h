/* A word that was typed, and the terms that it may mean. */
#pragma once

#include "names/stop_names.h"

/* How well a word fits a term. The best is last. */
typedef enum {
    LIKE_NOT,
    LIKE_INITIALS,      /* the term is its first few letters and a full stop */
    LIKE_START_BUT_ONE, /* it starts the term, but for one letter */
    LIKE_INSIDE,
    LIKE_WHOLE_BUT_ONE,
    LIKE_SHORT_START, /* it starts a word that the term is short for */
    LIKE_CUT,         /* as for initials, but with more letters */
    LIKE_START,
    LIKE_SHORT, /* one of the two is short for the other */
    LIKE_RESPELT,
    LIKE_EQUAL,
} Likeness;

typedef struct {
    const StopNames *index;
    char *text; /* folded, with no full stop */
    bool is_minor, is_unspaced;
    uint8_t *likeness; /* per term */
    Indexes terms;     /* that it is like at all */
    size_t uses;       /* of those in names */
} Word;

/* Finds the terms that it starts, or that are other forms of it. `text` is a word of name_fold_with_stops. If it was
 * typed as two, `joint` is where the second starts, and otherwise 0. */
Word *word_new(const StopNames *index, const char *text, size_t length, size_t joint);
void word_free(Word *word);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Word, word_free)

/* These two add the terms that hold it anywhere, and those that it misses by one letter. For the second, a short
 * word needs help: 1 if it follows another word, and 2 if another follows it, which shows that it is whole. */
void word_find_inside(Word *word);
void word_find_near(Word *word, int help);

/* Whether the first `length` bytes of a text are a term, with or without a full stop. */
bool is_term(const StopNames *index, const char *text, size_t length);
