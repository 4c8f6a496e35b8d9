#include "names/word.h"

#include <string.h>

#include "base/scratch.h"
#include "names/fold.h"

/* In letters. With fewer, too much would fit. */
enum { LEAST_TO_GUESS_FROM = 3, LEAST_TO_GUESS_A_START_FROM = 4 };

static void mark(Word *word, TermId term, Likeness likeness)
{
    if (!word->likeness[term] && likeness) {
        ARRAY_PUSH(word->terms, term);
        word->uses += list_length(&word->index->uses, term);
    }
    word->likeness[term] = (uint8_t)MAX(word->likeness[term], likeness);
}

/* Of the terms that start with a text of `length` bytes, those that end there come first. */
static bool ends_at(const Vocabulary *vocabulary, TermId term, size_t length)
{
    char next = term_text(vocabulary, term)[length];
    return !next || next == '.';
}

static void mark_range(Word *word, TermRange range, size_t length, Likeness whole, Likeness start)
{
    TermId term = range.first;
    for (; term < range.end && ends_at(&word->index->vocabulary, term, length); term++)
        mark(word, term, whole);
    for (; start && term < range.end; term++)
        mark(word, term, start);
}

static TermRange terms_starting(const StopNames *index, const char *text, size_t length)
{
    return terms_narrow(&index->vocabulary, vocabulary_all(&index->vocabulary), 0, text, length);
}

bool is_term(const StopNames *index, const char *text, size_t length)
{
    TermRange range = terms_starting(index, text, length);
    return range.first < range.end && ends_at(&index->vocabulary, range.first, length);
}

/* "muenchen" for "München", and the other way round, where the accent has been folded away. */
static void mark_umlauts(Word *word)
{
    g_autoptr(GString) shorter = g_string_new(NULL);
    for (const char *at = word->text; *at; at++) {
        if (*at != 'e' || at == word->text || !strchr("aou", at[-1]))
            g_string_append_c(shorter, *at);
        if (strchr("aou", *at) && at[1] && at[1] != 'e') {
            g_autofree char *longer = g_strdup_printf("%.*se%s", (int)(at + 1 - word->text), word->text, at + 1);
            mark_range(word, terms_starting(word->index, longer, strlen(longer)), strlen(longer), LIKE_RESPELT,
                       LIKE_NOT);
        }
    }
    if (shorter->len < strlen(word->text) && shorter->len >= LEAST_TO_GUESS_A_START_FROM)
        mark_range(word, terms_starting(word->index, shorter->str, shorter->len), shorter->len, LIKE_RESPELT,
                   LIKE_SHORT_START);
}

/* "hosp." for "hospital". */
static void mark_cut_terms(Word *word, size_t joint)
{
    const Vocabulary *vocabulary = &word->index->vocabulary;
    TermRange range = vocabulary_all(vocabulary);
    for (size_t depth = 0; word->text[depth] && range.first < range.end; depth++) {
        TermRange cut = terms_narrow(vocabulary, range, depth, ".", 1);
        if (cut.first < cut.end && depth > joint)
            mark(word, cut.first,
                 g_utf8_strlen(word->text, (gssize)depth) < LEAST_TO_GUESS_A_START_FROM ? LIKE_INITIALS : LIKE_CUT);
        range = terms_narrow(vocabulary, range, depth, word->text + depth, 1);
    }
}

static Likeness likeness_of_short_form(Likeness of_whole, bool is_long_enough)
{
    if (of_whole >= LIKE_RESPELT)
        return LIKE_SHORT;
    if (of_whole == LIKE_START)
        return is_long_enough ? LIKE_SHORT_START : LIKE_NOT;
    return of_whole == LIKE_WHOLE_BUT_ONE || of_whole == LIKE_START_BUT_ONE ? of_whole : LIKE_NOT;
}

/* Only one step is taken: "saint" is like "st", and "st" like "street", but "saint" is not like "street". */
static void mark_short_forms(Word *word)
{
    const IdPairs *pairs = &word->index->short_forms;
    bool is_long_enough = g_utf8_strlen(word->text, -1) >= LEAST_TO_GUESS_FROM;
    for (size_t i = 0; i < pairs->count; i++) {
        IdPair pair = pairs->at[i];
        if (word->likeness[pair.from] == LIKE_EQUAL)
            mark(word, pair.to, LIKE_SHORT);
        else
            mark(word, pair.from, likeness_of_short_form(word->likeness[pair.to], is_long_enough));
    }
}

Word *word_new(const StopNames *index, const char *text, size_t length, size_t joint)
{
    bool is_cut = text[length - 1] == '.';
    length -= is_cut;
    Word *word = g_new(Word, 1);
    *word = (Word){index, g_strndup(text, length), .likeness = SCRATCH_NEW(uint8_t, index->is_minor.count)};
    word->is_unspaced = word_is_unspaced(word->text);
    word->is_minor = word_is_minor(word->text);
    mark_range(word, terms_starting(index, text, length), length, LIKE_EQUAL, is_cut ? LIKE_SHORT : LIKE_START);
    mark_umlauts(word);
    mark_cut_terms(word, joint);
    mark_short_forms(word);
    return word;
}

void word_free(Word *word)
{
    g_free(word->text);
    g_free(word->likeness);
    ARRAY_FREE(word->terms);
    g_free(word);
}

void word_find_inside(Word *word)
{
    const Vocabulary *vocabulary = &word->index->vocabulary;
    for (TermId term = 0; (term = term_holding(vocabulary, term, word->text)) != NO_ID; term++)
        mark(word, term, LIKE_INSIDE);
}

static void mark_near(void *word, TermRange range, size_t length)
{
    mark_range(word, range, length, LIKE_WHOLE_BUT_ONE, LIKE_START_BUT_ONE);
}

static void mark_near_wholes(void *word, TermRange range, size_t length)
{
    mark_range(word, range, length, LIKE_WHOLE_BUT_ONE, LIKE_NOT);
}

/* A number with one wrong digit is another number. A letter of an unspaced script says as much as two of ours. */
void word_find_near(Word *word, int help)
{
    long letters = g_utf8_strlen(word->text, -1);
    if (letters + help < LEAST_TO_GUESS_FROM || !word->text[strspn(word->text, G_CSET_DIGITS)])
        return;
    bool may_be_start = letters + word->is_unspaced >= LEAST_TO_GUESS_A_START_FROM;
    terms_visit_near(&word->index->vocabulary, word->text, may_be_start ? mark_near : mark_near_wholes, word);
    mark_short_forms(word);
}
