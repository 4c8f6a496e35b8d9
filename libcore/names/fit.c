/* Each typed word marks the terms that it may mean. The word whose terms are in the fewest names gives the candidates,
 * and each of those is judged by its terms' marks. */
#include "names/fit.h"

#include <string.h>

#include "base/scratch.h"
#include "names/fold.h"
#include "names/word.h"

enum { MAX_WORDS = 16 }; /* any more are left out */

/* One way to cut the text into words. */
typedef struct {
    Word *words[MAX_WORDS + 1];
    size_t count;
    bool is_respaced; /* it has one space more or less than was typed */
} Reading;

typedef struct {
    const StopNames *index;
    const NameQuery *query;
    GPtrArray *words; /* of all readings */
    ARRAY(Reading) readings;
    uint8_t *fits;
    size_t counts[FIT_COUNT]; /* of entries */
} Search;

typedef struct {
    const TermId *at;
    size_t count;
} Terms;

static bool is_whole(Likeness likeness)
{
    return likeness >= LIKE_SHORT || likeness == LIKE_INITIALS || likeness == LIKE_CUT ||
           likeness == LIKE_WHOLE_BUT_ONE;
}

/* The last word may be the start of a longer one, and so is never taken for an article. */
static bool may_skip(const Reading *reading, size_t word)
{
    return reading->words[word]->is_minor && word + 1 < reading->count;
}

/* What the words have found in one name. */
typedef struct {
    uint32_t covered; /* a bit per term that a word is the whole of */
    size_t wrong;     /* words with a wrong letter */
    bool has_part;    /* some word is only a part of its term */
    bool is_loose;    /* some word is left out, or inside a term with no spaces */
    bool is_inside;   /* some other word is inside its term */
    bool is_known;    /* some word is there in a form that is no guess */
    bool is_direct;   /* some word is there as it was typed */
    bool has_initials;
} Findings;

/* Initials fit many words. They count only beside another term, and for one word alone. */
static bool find_words(const Reading *reading, Terms terms, Findings *found)
{
    uint32_t initials = 0, others = 0;
    for (size_t w = 0; w < reading->count; w++) {
        const Word *word = reading->words[w];
        Likeness best = LIKE_NOT;
        size_t place = 0;
        for (size_t t = 0; t < terms.count; t++) {
            Likeness here = word->likeness[terms.at[t]];
            if (here > best || (here == best && found->covered >> place & 1)) {
                best = here;
                place = t;
            }
        }
        if (!is_whole(best) && may_skip(reading, w)) {
            found->is_loose |= best < LIKE_SHORT_START;
            continue;
        }
        if (best == LIKE_NOT || initials >> place & 1 || (best == LIKE_INITIALS && others >> place & 1))
            return false;
        *(best == LIKE_INITIALS ? &initials : &others) |= UINT32_C(1) << place;
        found->covered |= (uint32_t)is_whole(best) << place;
        found->wrong += best == LIKE_WHOLE_BUT_ONE || best == LIKE_START_BUT_ONE;
        found->has_part |= !is_whole(best);
        found->is_loose |= best == LIKE_INSIDE && word->is_unspaced;
        found->is_inside |= best == LIKE_INSIDE && !word->is_unspaced;
        found->is_known |= best != LIKE_CUT;
        found->is_direct |= best == LIKE_START || best >= LIKE_RESPELT;
    }
    found->has_initials = initials;
    return found->wrong <= 1 && others && !(initials && reading->is_respaced);
}

static bool covers_all(const StopNames *index, Terms terms, uint32_t covered)
{
    for (size_t t = 0; t < terms.count; t++)
        if (!(covered >> t & 1) && !index->is_minor.at[terms.at[t]])
            return false;
    return true;
}

static bool is_equal(const Reading *reading, Terms terms)
{
    bool equal = reading->count == terms.count;
    for (size_t w = 0; equal && w < reading->count; w++)
        equal = reading->words[w]->likeness[terms.at[w]] == LIKE_EQUAL;
    return equal;
}

/* The name may have articles that were not typed. */
static bool starts(const StopNames *index, const Reading *reading, Terms terms)
{
    size_t w = 0;
    for (size_t t = 0; t < terms.count && w < reading->count; t++) {
        Likeness likeness = reading->words[w]->likeness[terms.at[t]];
        if (w + 1 < reading->count ? is_whole(likeness) : likeness != LIKE_NOT && likeness != LIKE_INSIDE)
            w++;
        else if (!index->is_minor.at[terms.at[t]])
            return false;
    }
    return w == reading->count;
}

static NameFit fit_of_name(const StopNames *index, const Reading *reading, Terms terms)
{
    Findings found = {0};
    if (!find_words(reading, terms, &found))
        return FIT_NONE;
    bool is_same = !found.has_part && covers_all(index, terms, found.covered);
    if (found.has_initials)
        return !found.is_direct || found.wrong ? FIT_NONE : is_same ? FIT_LOOSE : FIT_INITIALS;
    if (is_same)
        return found.wrong                                         ? FIT_SAME_BUT_ONE
               : !reading->is_respaced && is_equal(reading, terms) ? FIT_EXACT
                                                                   : FIT_SAME;
    bool is_start = starts(index, reading, terms);
    if (found.wrong)
        return is_start ? FIT_START_BUT_ONE : FIT_WORDS_BUT_ONE;
    if (found.is_inside || !found.is_known || reading->is_respaced)
        return FIT_INSIDE;
    if (found.is_loose || !found.is_direct)
        return FIT_LOOSE;
    return is_start ? FIT_START : FIT_WORDS;
}

static NameFit fit_of(const StopNames *index, const Reading *reading, NameId id)
{
    const Name *name = &index->names.at[id];
    Terms terms = {index->terms.at + name->first_term, name[1].first_term - name->first_term};
    NameFit fit = fit_of_name(index, reading, terms);
    if (!name->is_code || !fit)
        return fit;
    return is_equal(reading, terms) ? FIT_CODE : fit == FIT_START ? FIT_INSIDE : FIT_NONE;
}

static void judge(Search *search, const Reading *reading, NameId name)
{
    const NameQuery *query = search->query;
    EntryId entry = search->index->names.at[name].entry;
    NameFit fit = fit_of(search->index, reading, name), known = search->fits[entry];
    if (!fit || (known && known <= fit) ||
        (query->allows && !query->allows(query->context, &search->index->entries.at[entry])))
        return;
    search->counts[known]--;
    search->counts[fit]++;
    search->fits[entry] = (uint8_t)fit;
}

static void try_reading(Search *search, const Reading *reading)
{
    const Word *rarest = reading->words[reading->count - 1];
    for (size_t w = 0; w < reading->count; w++)
        if (!may_skip(reading, w) && reading->words[w]->uses < rarest->uses)
            rarest = reading->words[w];
    for (size_t t = 0; t < rarest->terms.count; t++)
        FOR_EACH_IN_LIST (name, &search->index->uses, rarest->terms.at[t])
            judge(search, reading, name);
}

static size_t count_up_to(const Search *search, NameFit worst)
{
    size_t count = 0;
    for (NameFit fit = FIT_EXACT; fit <= worst; fit++)
        count += search->counts[fit];
    return count;
}

static Word *add_word(Search *search, const char *text, size_t length, size_t joint)
{
    Word *word = word_new(search->index, text, length, joint);
    g_ptr_array_add(search->words, word);
    return word;
}

/* Puts one or two words in the place of `replaced` typed ones. */
static void add_reading(Search *search, size_t first, size_t replaced, Word *one, Word *other)
{
    const Reading *typed = &search->readings.at[0];
    Reading reading = {.is_respaced = true};
    for (size_t w = 0; w < first; w++)
        reading.words[reading.count++] = typed->words[w];
    reading.words[reading.count++] = one;
    if (other)
        reading.words[reading.count++] = other;
    for (size_t w = first + replaced; w < typed->count; w++)
        reading.words[reading.count++] = typed->words[w];
    ARRAY_PUSH(search->readings, reading);
}

/* "new town" for "Newtown", and "lhorloge" for "l'Horloge". A number is not cut in two. */
static void add_respaced_readings(Search *search)
{
    Reading typed = search->readings.at[0];
    for (size_t w = 0; w < typed.count; w++) {
        const char *text = typed.words[w]->text, *next = w + 1 < typed.count ? typed.words[w + 1]->text : NULL;
        if (next) {
            g_autofree char *joined = g_strconcat(text, next, NULL);
            add_reading(search, w, 2, add_word(search, joined, strlen(joined), strlen(text)), NULL);
        }
        for (const char *cut = g_utf8_next_char(text); *cut; cut = g_utf8_next_char(cut)) {
            size_t length = (size_t)(cut - text);
            bool is_telling = length >= 3 || strlen(cut) >= 3 || g_ascii_isdigit(*cut);
            if (is_telling && !(g_ascii_isdigit(cut[-1]) && g_ascii_isdigit(*cut)) &&
                is_term(search->index, text, length))
                add_reading(search, w, 1, add_word(search, text, length, 0), add_word(search, cut, strlen(cut), 0));
        }
    }
}

static void try_readings(Search *search)
{
    for (size_t i = 0; i < search->readings.count; i++)
        try_reading(search, &search->readings.at[i]);
}

/* A short word is inside too many others, unless it is the first, or one that holds a whole syllable. */
static void try_inside(Search *search)
{
    const Reading *typed = &search->readings.at[0];
    for (size_t w = 0; w < typed->count; w++)
        if (w == 0 || strlen(typed->words[w]->text) >= 3)
            word_find_inside(typed->words[w]);
    try_reading(search, typed);
}

static void try_wrong_letters(Search *search)
{
    const Reading *typed = &search->readings.at[0];
    for (size_t w = 0; w < typed->count; w++)
        word_find_near(typed->words[w], w + 1 < typed->count ? 2 : w > 0);
    try_reading(search, typed);
}

static Reading read_typed(Search *search)
{
    g_autoptr(GString) folded = g_string_new(NULL);
    name_fold_with_stops(search->query->text, folded);
    Reading typed = {0};
    for (const char *word = folded->str; *word && typed.count < MAX_WORDS; word += *word == ' ') {
        size_t length = strcspn(word, " ");
        typed.words[typed.count++] = add_word(search, word, length, 0);
        word += length;
    }
    return typed;
}

uint8_t *names_fit(const StopNames *index, const NameQuery *query)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func((GDestroyNotify)word_free);
    Search search = {index, query, words, .fits = SCRATCH_NEW(uint8_t, index->entries.count),
                     .counts = {[FIT_NONE] = index->entries.count}};
    Reading typed = read_typed(&search);
    if (!typed.count)
        return search.fits;
    ARRAY_PUSH(search.readings, typed);
    add_respaced_readings(&search);
    try_readings(&search);
    if (count_up_to(&search, FIT_WORDS) < query->wanted)
        try_inside(&search);
    if (!count_up_to(&search, FIT_WORDS) && count_up_to(&search, FIT_LOOSE) < query->wanted)
        try_wrong_letters(&search);
    ARRAY_FREE(search.readings);
    return search.fits;
}
