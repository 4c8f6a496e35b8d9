/* Names as plain words, in the form in which they are compared. All text is valid UTF-8. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Sets `folded` to the text's words, in lower case and without accents, with one space between two. An elided article
 * is a word of its own, and an ordinal is its number. */
void name_fold(const char *text, GString *folded);

/* The same, but a word that a full stop cuts short keeps it: "hosp. s. joao". */
void name_fold_with_stops(const char *text, GString *folded);

/* Whether the word is in a script that puts no spaces between words. */
bool word_is_unspaced(const char *word);

/* Whether it is an article or the like, which people leave out or add. */
bool word_is_minor(const char *word);
