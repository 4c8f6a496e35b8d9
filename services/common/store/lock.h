/* Locks between the processes that change a region. In a folder they are file locks, which end with
 * their process. Not every S3 store has a conditional write, so there they are leases: a holder writes
 * a key of its own, goes ahead if a listing then shows no rival, and keeps the key fresh. */
#pragma once

#include "common/store/store.h"

/* Builds share the first, and gc takes it alone. The second is for moving a channel, and for gc. */
#define OBJECTS_LOCK "objects"
#define CHANNELS_LOCK "channels"

typedef enum { LOCK_SHARED, LOCK_ALONE, LOCK_ALONE_IF_FREE } LockMode;

typedef struct StoreLock StoreLock;

/* Waits for the lock, for some minutes at most. LOCK_ALONE_IF_FREE fails with ULTRA_CANCELLED instead. */
StoreLock *store_lock(Store *store, const char *region, const char *name, LockMode mode, Error *error);

/* Fails if a lease could not be kept fresh, so that another may hold the lock now. */
bool store_lock_check(StoreLock *lock, Error *error);

void store_unlock(StoreLock *lock);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoreLock, store_unlock)
