#include "import/text/headings.h"

#include <glib.h>
#include <string.h>

/* A wrong letter costs more than a slip of the fingers, as two of them often make another word: "time" for "type". */
enum { SLIP = 2, WRONG_LETTER = 3, LONG_NAME_LETTERS = 10, LEAST_LETTERS = 4 };

typedef struct {
    char at[MAX_HEADING_BYTES];
    size_t count;
} Letters;

bool heading_names(const char *heading, const char *column)
{
    for (; *heading && *column; heading++, column++)
        if (g_ascii_tolower(*heading) != *column && !(*column == '_' && (*heading == ' ' || *heading == '-')))
            return false;
    return *heading == *column;
}

/* Without what parts the words, and without what cannot be seen. */
static Letters letters_of(const char *name)
{
    Letters letters = {0};
    for (; *name && letters.count < sizeof letters.at; name++)
        if (g_ascii_isalnum(*name))
            letters.at[letters.count++] = g_ascii_tolower(*name);
    return letters;
}

/* A slip leaves a letter out, adds one, or swaps two. */
static unsigned edit_cost(const Letters *one, const Letters *other)
{
    unsigned costs[MAX_HEADING_BYTES + 1][MAX_HEADING_BYTES + 1];
    for (size_t i = 0; i <= one->count; i++)
        for (size_t j = 0; j <= other->count; j++) {
            unsigned cost = (unsigned)(i + j) * SLIP;
            if (i && j) {
                cost = MIN(costs[i - 1][j], costs[i][j - 1]) + SLIP;
                cost = MIN(cost, costs[i - 1][j - 1] + (one->at[i - 1] == other->at[j - 1] ? 0 : WRONG_LETTER));
            }
            if (i > 1 && j > 1 && one->at[i - 1] == other->at[j - 2] && one->at[i - 2] == other->at[j - 1])
                cost = MIN(cost, costs[i - 2][j - 2] + SLIP);
            costs[i][j] = cost;
        }
    return costs[one->count][other->count];
}

/* One mistake is a misspelling, and in a long name so are two that are not both wrong letters. */
static HeadingFit fit_of(const Letters *heading, const Letters *column, unsigned cost)
{
    if (column->count < LEAST_LETTERS || heading->count < LEAST_LETTERS)
        return HEADING_FOREIGN;
    if (cost <= (column->count < LONG_NAME_LETTERS ? WRONG_LETTER : WRONG_LETTER + SLIP))
        return HEADING_MISSPELT;
    bool is_cut_short = heading->count > LEAST_LETTERS && heading->count < column->count &&
                        memcmp(heading->at, column->at, heading->count) == 0;
    return is_cut_short || cost <= (column->count < LONG_NAME_LETTERS ? 2 * SLIP : 2 * WRONG_LETTER) ? HEADING_ALIKE
                                                                                                     : HEADING_FOREIGN;
}

HeadingMatch heading_match(const char *heading, const KnownColumns *known)
{
    HeadingMatch best = {.fit = HEADING_FOREIGN};
    unsigned least = 0;
    Letters letters = letters_of(heading);
    const char *lists[] = {known->decisive, known->others};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++)
        for (const char *name = lists[list]; *name; name += *name == ' ') {
            HeadingMatch match = {.is_decisive = list == 0};
            size_t length = strcspn(name, " ");
            memcpy(match.column, name, MIN(length, sizeof match.column - 1));
            name += length;
            Letters column = letters_of(match.column);
            unsigned cost = edit_cost(&letters, &column);
            match.fit = heading_names(heading, match.column) ? HEADING_KNOWN : fit_of(&letters, &column, cost);
            if (match.fit > best.fit || (match.fit == best.fit && cost < least)) {
                best = match;
                least = cost;
            }
        }
    return best;
}
