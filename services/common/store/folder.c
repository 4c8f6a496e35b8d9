/* A store that is a folder: each key is a file, replaced by renaming. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/store/backend.h"
#include "snapshot/file.h"

static char *path_of(const Store *store, const char *key)
{
    return g_build_filename(store->address, key, NULL);
}

static GBytes *folder_read(Store *store, const char *key, size_t most_bytes, Error *error)
{
    g_autofree char *path = path_of(store, key);
    return file_read(path, most_bytes, error);
}

static bool folder_write(Store *store, const char *key, GBytes *value, Error *error)
{
    g_autofree char *path = path_of(store, key);
    return file_replace(path, value, error);
}

static bool copy_file(int from, int to, const char *path, Error *error)
{
    off_t offset = 0;
    ssize_t copied;
    do
        copied = sendfile(to, from, &offset, 1 << 30);
    while (copied > 0);
    return copied == 0 || FAIL_ON_FILE(error, "copy", path);
}

static bool folder_download(Store *store, const char *key, int file, uint64_t most_bytes, Error *error)
{
    g_autofree char *path = path_of(store, key);
    uint64_t size;
    int source = file_open(path, &size, error);
    if (source < 0)
        return false;
    bool ok = size <= most_bytes ? copy_file(source, file, path, error)
                                 : FAIL(error, ULTRA_TOO_LARGE, "%s is larger than it should be", path);
    close(source);
    return ok;
}

static bool folder_upload(Store *store, const char *key, int file, Error *error)
{
    g_autofree char *path = path_of(store, key);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_auto(Draft) draft = {0};
    return draft_open(&draft, folder, error) && copy_file(file, draft.file, path, error) &&
           draft_commit(&draft, name, error);
}

static bool folder_list(Store *store, const char *folder, StoreEntries *entries, Error *error)
{
    g_autofree char *path = path_of(store, folder);
    DIR *listing = opendir(path);
    if (!listing)
        return errno == ENOENT || FAIL_ON_FILE(error, "list", path);
    for (const struct dirent *item; (errno = 0, item = readdir(listing));) {
        struct stat facts;
        if (g_str_equal(item->d_name, ".") || g_str_equal(item->d_name, ".."))
            continue;
        if (fstatat(dirfd(listing), item->d_name, &facts, 0) != 0) {
            if (errno == ENOENT)
                continue;
            break;
        }
        StoreEntry entry = {
            .size = (uint64_t)facts.st_size, .modified = facts.st_mtime, .is_folder = S_ISDIR(facts.st_mode)};
        store_entries_add(entries, item->d_name, entry);
    }
    bool ok = errno == 0 || FAIL_ON_FILE(error, "list", path);
    closedir(listing);
    return ok;
}

static bool folder_size(Store *store, const char *key, uint64_t *size, Error *error)
{
    g_autofree char *path = path_of(store, key);
    int file = file_open(path, size, error);
    if (file >= 0)
        close(file);
    return file >= 0;
}

static bool folder_remove(Store *store, const char *key, Error *error)
{
    g_autofree char *path = path_of(store, key);
    return unlink(path) == 0 || FAIL_ON_FILE(error, "delete", path);
}

Store *folder_store_open(const char *path, Error *error)
{
    static const StoreOperations operations = {.read = folder_read,
                                               .write = folder_write,
                                               .download = folder_download,
                                               .upload = folder_upload,
                                               .list = folder_list,
                                               .size = folder_size,
                                               .remove = folder_remove};
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISDIR(facts.st_mode)) {
        error_set(error, ULTRA_INVALID, "the store %s is not a folder", path);
        return NULL;
    }
    Store *store = g_new(Store, 1);
    *store = (Store){&operations, g_canonicalize_filename(path, NULL), true};
    return store;
}
