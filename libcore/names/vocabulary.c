#include "names/vocabulary.h"

#include <string.h>

#include "base/scratch.h"

static int compare_words(const void *one, const void *other, void *words)
{
    return strcmp((const char *)words + *(const TextId *)one, (const char *)words + *(const TextId *)other);
}

void vocabulary_init(Vocabulary *vocabulary, const Texts *words, Indexes *uses)
{
    *vocabulary = (Vocabulary){0};
    Indexes order = {0};
    for (TextId word = 1; word < words->count; word += (TextId)strlen(words->at + word) + 1)
        ARRAY_PUSH(order, word);
    g_qsort_with_data(order.at, (int)order.count, sizeof *order.at, compare_words, words->at);
    g_autofree TermId *terms = SCRATCH_NEW(TermId, words->count);
    ARRAY_RESIZE(vocabulary->texts, words->count);
    uint32_t start = 0;
    for (TermId term = 0; term < order.count; term++) {
        terms[order.at[term]] = term;
        ARRAY_PUSH(vocabulary->starts, start);
        start = (uint32_t)(stpcpy(vocabulary->texts.at + start, words->at + order.at[term]) - vocabulary->texts.at) + 1;
    }
    ARRAY_PUSH(vocabulary->starts, start);
    vocabulary->line = g_memdup2(vocabulary->texts.at, vocabulary->texts.count);
    for (TermId term = 0; term < order.count; term++)
        vocabulary->line[vocabulary->starts.at[term + 1] - 1] = ' ';
    for (size_t i = 0; i < uses->count; i++)
        uses->at[i] = terms[uses->at[i]];
    ARRAY_FREE(order);
}

void vocabulary_fini(Vocabulary *vocabulary)
{
    ARRAY_FREE(vocabulary->texts);
    g_free(vocabulary->line);
    ARRAY_FREE(vocabulary->starts);
}

/* Most comparisons end at the first byte, where a call to strncmp costs more than the work. */
static int compare_start(const char *term, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (term[i] != text[i])
            return (unsigned char)term[i] - (unsigned char)text[i];
    return 0;
}

/* The first term whose comparison with the text gives at least `least`. */
static TermId first_from(const Vocabulary *vocabulary, TermRange range, size_t depth, const char *text, size_t length,
                         int least)
{
    while (range.first < range.end) {
        TermId middle = range.first + (range.end - range.first) / 2;
        if (compare_start(term_text(vocabulary, middle) + depth, text, length) < least)
            range.first = middle + 1;
        else
            range.end = middle;
    }
    return range.first;
}

/* Of the terms that go on as the range's first does. There are mostly few. */
static TermId end_of_alike(const Vocabulary *vocabulary, TermRange range, size_t depth, const char *text, size_t length)
{
    TermId step = 1;
    for (; step < range.end - range.first &&
           !compare_start(term_text(vocabulary, range.first + step) + depth, text, length);
         step *= 2)
        range.first += step;
    return first_from(vocabulary, (TermRange){range.first + 1, MIN(range.first + step, range.end)}, depth, text, length,
                      1);
}

TermRange terms_narrow(const Vocabulary *vocabulary, TermRange range, size_t depth, const char *text, size_t length)
{
    range.first = first_from(vocabulary, range, depth, text, length, 0);
    if (range.first == range.end || compare_start(term_text(vocabulary, range.first) + depth, text, length) != 0)
        return (TermRange){0};
    range.end = end_of_alike(vocabulary, range, depth, text, length);
    return range;
}

TermId term_holding(const Vocabulary *vocabulary, TermId from, const char *text)
{
    const uint32_t *starts = vocabulary->starts.at;
    const char *texts = vocabulary->line;
    const char *found = strstr(texts + starts[from], text);
    if (!found)
        return NO_ID;
    /* A common text is found again within a few terms. */
    size_t step = 1;
    for (; from + step < vocabulary->starts.count && texts + starts[from + step] <= found; step *= 2)
        from += (TermId)step;
    for (step /= 2; step > 0; step /= 2)
        if (from + step < vocabulary->starts.count && texts + starts[from + step] <= found)
            from += (TermId)step;
    return from;
}

typedef struct {
    const Vocabulary *vocabulary;
    TermVisitor *visit;
    void *context;
} NearSearch;

static void visit_rest(const NearSearch *search, TermRange range, size_t depth, const char *rest)
{
    size_t length = strlen(rest);
    range = terms_narrow(search->vocabulary, range, depth, rest, length);
    if (range.first < range.end)
        search->visit(search->context, range, depth + length);
}

static size_t letter_size(const char *letter)
{
    return (size_t)(g_utf8_next_char(letter) - letter);
}

/* Tries each letter that the terms go on with: in the place of the first of `rest`, and before it. */
static void visit_each_next_letter(const NearSearch *search, TermRange range, size_t depth, const char *rest)
{
    while (range.first < range.end) {
        const char *letter = term_text(search->vocabulary, range.first) + depth;
        if (!*letter) {
            range.first++;
            continue;
        }
        size_t size = letter_size(letter);
        TermRange branch = {range.first, end_of_alike(search->vocabulary, range, depth, letter, size)};
        if (*rest)
            visit_rest(search, branch, depth + size, g_utf8_next_char(rest));
        visit_rest(search, branch, depth + size, rest);
        range.first = branch.end;
    }
}

void terms_visit_near(const Vocabulary *vocabulary, const char *word, TermVisitor *visit, void *context)
{
    NearSearch search = {vocabulary, visit, context};
    TermRange range = vocabulary_all(vocabulary);
    /* The scripts with thousands of letters all lie from U+3000 on, and a word in another has none of them. */
    if (g_utf8_get_char(word) < 0x3000)
        range.end = first_from(vocabulary, range, 0, "\u3000", strlen("\u3000"), 0);
    for (const char *letter = word; range.first < range.end; letter = g_utf8_next_char(letter)) {
        size_t depth = (size_t)(letter - word), size = letter_size(letter);
        visit_each_next_letter(&search, range, depth, letter);
        if (!*letter)
            return;
        const char *next = letter + size;
        visit_rest(&search, range, depth, next);
        if (*next) {
            TermRange swapped = terms_narrow(vocabulary, range, depth, next, letter_size(next));
            swapped = terms_narrow(vocabulary, swapped, depth + letter_size(next), letter, size);
            visit_rest(&search, swapped, depth + letter_size(next) + size, g_utf8_next_char(next));
        }
        range = terms_narrow(vocabulary, range, depth, letter, size);
    }
}
