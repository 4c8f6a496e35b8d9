/* The distinct words of some names, called terms, in strcmp order. The terms that start alike are neighbours, so the
 * list is also a trie. */
#pragma once

#include "base/lists.h"
#include "base/text.h"

typedef uint32_t TermId;

typedef struct {
    Texts texts;    /* the terms, in order */
    char *line;     /* the same with spaces between them, as strstr is far quicker than memmem */
    Indexes starts; /* per term, and one more */
} Vocabulary;

/* The end is not included. */
typedef struct {
    TermId first, end;
} TermRange;

static inline TermRange vocabulary_all(const Vocabulary *vocabulary)
{
    return (TermRange){0, (TermId)vocabulary->starts.count - 1};
}

static inline const char *term_text(const Vocabulary *vocabulary, TermId term)
{
    return vocabulary->texts.at + vocabulary->starts.at[term];
}

/* Takes the words of a TextWriter. Replaces each of `uses`, which is the TextId of one, by its term. */
void vocabulary_init(Vocabulary *vocabulary, const Texts *words, Indexes *uses);
void vocabulary_fini(Vocabulary *vocabulary);

/* Of terms that share their first `depth` bytes, those that go on with `length` bytes of `text`. */
TermRange terms_narrow(const Vocabulary *vocabulary, TermRange range, size_t depth, const char *text, size_t length);

/* The first term from `from` on that holds the text anywhere, or NO_ID. */
TermId term_holding(const Vocabulary *vocabulary, TermId from, const char *text);

/* Takes terms that start with a text of `length` bytes. */
typedef void TermVisitor(void *context, TermRange range, size_t length);

/* Visits the terms that start with the word but for one letter: one that is wrong, missing or extra, or swapped with
 * the next. Some come more than once. */
void terms_visit_near(const Vocabulary *vocabulary, const char *word, TermVisitor *visit, void *context);
