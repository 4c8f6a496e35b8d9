/* The usual abbreviations in the names of stops. One that ends in a full stop and is the start of its word, such as
 * "Hosp.", needs no entry. */
#pragma once

/* Each is folded words: an abbreviation, and then all that it may stand for. The last is NULL. */
extern const char *const short_forms[];
