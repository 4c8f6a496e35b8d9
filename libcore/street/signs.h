/* What tells a rider where they are: the names and kinds of ways. Only directions read it, and streets may lack it.
 *
 *   per bend:  the sign from there to the next bend, and whether a lift stands at it
 *   per edge:  the bends that it runs between; or for a passage, which has none, its sign */
#pragma once

#include "base/schema.h"
#include "base/text.h"
#include "ultra/ultra.h"

typedef uint32_t SignId; /* 0 is a straight line with no name */
typedef uint32_t BendId;

#define BEND_HAS_LIFT (UINT32_C(1) << 31)

enum { MAX_STAIR_COUNT = 10000 };

typedef struct {
    TextId street, signposted_as;
    TextId from_entrance, to_entrance; /* the names of those that a passage starts and ends at */
    int32_t stair_count;
    uint16_t way; /* UltraWay */
    uint16_t is_pavement;
} Sign;

typedef struct {
    BendId first; /* NO_ID for a passage */
    BendId last;  /* equal to the first for an edge of no length; a passage's SignId */
} EdgeCourse;

typedef struct {
    Texts texts;
    ARRAY(Sign) signs;
    ARRAY(SignId) of_bends; /* with BEND_HAS_LIFT */
    ARRAY(EdgeCourse) of_edges;
} Signs;

extern const Schema signs_schema;

bool signs_are_valid(const Signs *signs, size_t bend_count, size_t edge_count);

/* A sign with its texts, of which any may be NULL when it is added. */
typedef struct {
    const char *street, *signposted_as, *from_entrance, *to_entrance;
    int32_t stair_count;
    UltraWay way;
    bool is_pavement;
} SignText;

/* Sign 0 needs no table. */
SignText sign_text(const Signs *signs, SignId id);

/* Fills the texts and the signs, and stores each distinct one once. */
typedef struct {
    Signs *signs;
    TextWriter texts;
    GHashTable *known;
} SignWriter;

/* The signs must be empty. */
void sign_writer_init(SignWriter *writer, Signs *signs);
void sign_writer_fini(SignWriter *writer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SignWriter, sign_writer_fini)

/* The texts must not be the writer's own. */
SignId sign_add(SignWriter *writer, SignText text);
