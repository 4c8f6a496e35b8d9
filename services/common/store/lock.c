#include "common/store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/log.h"
#include "common/store/backend.h"
#include "snapshot/file.h"

enum { DEFAULT_LEASE_SECONDS = 30, LONGEST_WAIT_SECONDS = 600, LONGEST_PAUSE_MS = 1000 };

struct StoreLock {
    Store *store;
    StoreKey place; /* the lock file, or the folder of leases */
    bool is_shared;
    int file;

    char *lease_name, *lease_key;
    int lease_seconds;
    GThread *keeper;
    GMutex mutex; /* guards the rest */
    GCond wake;
    bool is_released;
    gint64 good_until; /* on the monotonic clock; once it has passed, it never moves again */
};

static bool try_file_lock(StoreLock *lock, bool *taken, Error *error)
{
    g_autofree char *path = g_build_filename(store_folder(lock->store), lock->place.text, NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    if (lock->file < 0 && g_mkdir_with_parents(folder, 0777) == 0)
        lock->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock->file < 0)
        return FAIL_ON_FILE(error, "write in", folder);
    *taken = flock(lock->file, (lock->is_shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0;
    return *taken || errno == EWOULDBLOCK || FAIL_ON_FILE(error, "lock", path);
}

/* A quarter of the lease is held back for the holder's last request, and for the store's whole seconds. */
static bool write_lease(StoreLock *lock, gint64 *good_until, Error *error)
{
    *good_until = g_get_monotonic_time() + (gint64)lock->lease_seconds * G_USEC_PER_SEC * 3 / 4;
    g_autoptr(GBytes) value = g_bytes_new_static("\n", 1);
    return store_write(lock->store, lock->lease_key, value, error);
}

/* Ages are measured against our own lease, so only the store's clock counts. A name starts with the lease's length. */
static bool has_rival(StoreLock *lock, const StoreEntries *leases)
{
    const StoreEntry *own = NULL;
    for (size_t i = 0; i < leases->count; i++)
        if (g_str_equal(leases->at[i].name, lock->lease_name))
            own = &leases->at[i];
    bool found = !own;
    for (size_t i = 0; own && i < leases->count; i++) {
        const StoreEntry *other = &leases->at[i];
        if (other == own)
            continue;
        if (own->modified - other->modified > g_ascii_strtoll(other->name, NULL, 10)) {
            g_autofree char *key = g_strconcat(lock->place.text, "/", other->name, NULL);
            Error ignored;
            store_delete(lock->store, key, &ignored);
        } else if (!lock->is_shared || !strstr(other->name, "-shared-")) {
            found = true;
        }
    }
    return found;
}

static bool try_lease(StoreLock *lock, bool *taken, Error *error)
{
    g_auto(StoreEntries) leases = {0};
    if (!write_lease(lock, &lock->good_until, error))
        return false;
    bool listed = store_list(lock->store, lock->place.text, &leases, error);
    *taken = listed && !has_rival(lock, &leases);
    Error ignored;
    if (!*taken)
        store_delete(lock->store, lock->lease_key, &ignored);
    return listed;
}

static void *keep_lease_fresh(void *context)
{
    StoreLock *lock = context;
    g_mutex_lock(&lock->mutex);
    while (!lock->is_released) {
        gint64 due = g_get_monotonic_time() + (gint64)lock->lease_seconds * G_USEC_PER_SEC / 6;
        if (g_cond_wait_until(&lock->wake, &lock->mutex, due) || lock->is_released)
            continue;
        g_mutex_unlock(&lock->mutex);
        Error error;
        gint64 good_until;
        bool written = write_lease(lock, &good_until, &error);
        g_mutex_lock(&lock->mutex);
        if (!written)
            log_warning("cannot renew a lease: %s", error.message);
        else if (g_get_monotonic_time() < lock->good_until)
            lock->good_until = good_until;
    }
    g_mutex_unlock(&lock->mutex);
    return NULL;
}

static bool wait_for(StoreLock *lock, LockMode mode, Error *error)
{
    gint64 deadline = g_get_monotonic_time() + (gint64)LONGEST_WAIT_SECONDS * G_USEC_PER_SEC;
    for (int tries = 0;; tries++) {
        bool taken = false;
        if (!(store_folder(lock->store) ? try_file_lock : try_lease)(lock, &taken, error))
            return false;
        if (taken)
            return true;
        if (mode == LOCK_ALONE_IF_FREE)
            return FAIL(error, ULTRA_CANCELLED, "another process holds %s", lock->place.text);
        if (g_get_monotonic_time() > deadline)
            return FAIL(error, ULTRA_IO, "another process has held %s for too long", lock->place.text);
        if (tries == 0)
            log_info("waiting for another process to let go of %s", lock->place.text);
        int longest = MIN(20 << MIN(tries, 8), LONGEST_PAUSE_MS);
        g_usleep((gulong)g_random_int_range(1, longest) * 1000);
    }
}

StoreLock *store_lock(Store *store, const char *region, const char *name, LockMode mode, Error *error)
{
    g_autoptr(StoreLock) lock = g_new(StoreLock, 1);
    *lock = (StoreLock){.store = store,
                        .place = store_key(region, "locks", name),
                        .is_shared = mode == LOCK_SHARED,
                        .file = -1,
                        .lease_seconds = DEFAULT_LEASE_SECONDS};
    g_mutex_init(&lock->mutex);
    g_cond_init(&lock->wake);
    if (!setting_from_environment("ULTRA_S3_LEASE", 2, 3600, &lock->lease_seconds, error))
        return NULL;
    g_autofree char *unique = g_uuid_string_random();
    lock->lease_name = g_strdup_printf("%ds-%s-%s", lock->lease_seconds, lock->is_shared ? "shared" : "alone", unique);
    lock->lease_key = g_strconcat(lock->place.text, "/", lock->lease_name, NULL);
    if (!wait_for(lock, mode, error))
        return NULL;
    if (!store_folder(store))
        lock->keeper = g_thread_new("lease", keep_lease_fresh, lock);
    return g_steal_pointer(&lock);
}

bool store_lock_check(StoreLock *lock, Error *error)
{
    g_mutex_lock(&lock->mutex);
    bool is_held = !lock->keeper || g_get_monotonic_time() < lock->good_until;
    g_mutex_unlock(&lock->mutex);
    return is_held || FAIL(error, ULTRA_IO, "the lease on %s ran out, as the store was too slow", lock->place.text);
}

void store_unlock(StoreLock *lock)
{
    if (!lock)
        return;
    if (lock->keeper) {
        g_mutex_lock(&lock->mutex);
        lock->is_released = true;
        g_cond_signal(&lock->wake);
        g_mutex_unlock(&lock->mutex);
        g_thread_join(lock->keeper);
        Error error;
        if (!store_delete(lock->store, lock->lease_key, &error))
            log_warning("a lease is left to run out: %s", error.message);
    }
    if (lock->file >= 0)
        close(lock->file);
    g_free(lock->lease_name);
    g_free(lock->lease_key);
    g_mutex_clear(&lock->mutex);
    g_cond_clear(&lock->wake);
    g_free(lock);
}
