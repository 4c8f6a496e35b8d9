/* A random network with all that the engines need, and the checks of their answers against brute force. */
#pragma once

#include "query/search.h"
#include "support/brute_force.h"
#include "support/random_network.h"

typedef struct {
    uint32_t seed;
    RandomNetwork network;
    BruteForce brute;
    Walks walks;
    Slice slice, mirrored;
    uint32_t *sources; /* per trip of the timetable: its place in the network's list */
    Filter filter;
} Scene;

typedef struct {
    Anchor origins[MOST_RANDOM_ANCHORS], destinations[MOST_RANDOM_ANCHORS];
    Query query;
} RandomQuery;

/* `usual`, or as many as TEST_SEEDS asks for. */
uint32_t seed_count(uint32_t usual);

/* Makes the kernels use a CPU path, if this machine has it. */
bool use_cpu_path(CpuPath path);

/* The seed also picks sizes that make small networks run short of tags, witnesses or labels. */
void scene_init(Scene *scene, uint32_t seed);

/* The same, with what a feed has beyond the paper's model. */
void scene_init_as_feed(Scene *scene, uint32_t seed);

void scene_fini(Scene *scene);

ShortcutSizes scene_shortcut_sizes(const Scene *scene);
ShortcutSizes with_all_witnesses(ShortcutSizes sizes);

/* Builds one of the scene's slices again. */
void scene_build_slice(const Scene *scene, Slice *slice, bool is_mirrored, int threads);

/* Draws `filter`, and takes what it forbids out of the trips that brute force sees. */
void scene_draw_filter(Scene *scene);

void scene_draw_query(Scene *scene, RandomQuery *drawn, bool arrive_by);

/* Fail the test unless the outcomes are the Pareto set. */
void assert_right_depart_at(Scene *scene, const Query *query, Pareto found);
void assert_right_arrive_by(Scene *scene, const Query *query, Pareto found);

/* Follows each outcome's rides leg by leg in the trips as they were given, and fails the test unless they make it
 * between the outcome's times, lose no time at the end that was asked for, and walk no more than those trips
 * and the cutting of detours need. */
void assert_journeys_are_real(Scene *scene, Search *search, const Query *query, Pareto found);

/* Follows one outcome with rides in the same way. NEVER if they do not make it. */
Seconds journey_walking(const Scene *scene, Search *search, const Query *query, Pareto found, size_t outcome);
