/* A build's view of the store: the objects that it has found or made, and recipes.
 *
 * A recipe, <region>/recipes/<key>, says which object a computation gave. Its key is a digest of all that
 * the computation reads. It is written as soon as the object is, so a killed build can go on from there.
 * From its first find or write until it is freed, it keeps gc away from the region. */
#pragma once

#include <jansson.h>

#include "common/store/publish.h"

typedef struct ArtifactCache ArtifactCache;

ArtifactCache *artifacts_new(const Publisher *publisher, bool reuses_nothing);
void artifacts_free(ArtifactCache *artifacts);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ArtifactCache, artifacts_free)

/* Sets `*facts` to a new reference if the recipe and a sound object are there, or else to NULL. Fails only if the
 * store does. */
bool artifacts_recall(ArtifactCache *artifacts, Digest key, ObjectName *name, json_t **facts, Error *error);
bool artifacts_remember(ArtifactCache *artifacts, Digest key, const ObjectName *name, json_t *facts, Error *error);

bool artifacts_put(ArtifactCache *artifacts, const Schema *schema, const void *structure, ObjectName *name,
                   Error *error);

/* The same for what had no recipe, and so is seldom in the store. It does not look, and hashes as it writes. */
bool artifacts_put_new(ArtifactCache *artifacts, const Schema *schema, const void *structure, int threads,
                       ObjectName *name, Error *error);

/* Of an object that was recalled or put. The view lasts as long as the cache. */
bool artifacts_view(ArtifactCache *artifacts, const ObjectName *name, const Schema *schema, void *structure,
                    Error *error);

/* Loads the snapshot as a server would, and only then writes its manifest. What `previous` has, which may be NULL, is
 * not checked again. */
UltraSnapshot *artifacts_finish(ArtifactCache *artifacts, GBytes *manifest, const UltraSnapshot *previous,
                                Error *error);
