#include "snapshot/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

void file_error(Error *error, const char *action, const char *path)
{
    error_set(error, errno == ENOENT ? ULTRA_NOT_FOUND : ULTRA_IO, "cannot %s %s: %s", action, path, g_strerror(errno));
}

bool draft_open(Draft *draft, const char *folder, Error *error)
{
    *draft = (Draft){.file = -1};
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return FAIL_ON_FILE(error, "create the folder", folder);
    g_autofree char *path = g_build_filename(folder, DRAFT_PREFIX "XXXXXX", NULL);
    draft->file = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0666);
    if (draft->file < 0)
        return FAIL_ON_FILE(error, "write in", folder);
    draft->path = g_steal_pointer(&path);
    return true;
}

/* Without this, a power cut could keep a channel and lose the names of its objects. */
static void flush_folder(const char *folder)
{
    int file = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (file >= 0) {
        fsync(file);
        close(file);
    }
}

bool draft_commit(Draft *draft, const char *name, Error *error)
{
    g_autofree char *folder = g_path_get_dirname(draft->path);
    g_autofree char *path = g_build_filename(folder, name, NULL);
    if (fsync(draft->file) != 0 || rename(draft->path, path) != 0)
        return FAIL_ON_FILE(error, "write", path);
    flush_folder(folder);
    close(draft->file);
    g_clear_pointer(&draft->path, g_free);
    return true;
}

void draft_close(Draft *draft)
{
    if (!draft->path)
        return;
    unlink(draft->path);
    close(draft->file);
    g_clear_pointer(&draft->path, g_free);
}

int file_open(const char *path, uint64_t *size, Error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        file_error(error, "read", path);
        return -1;
    }
    struct stat facts;
    if (fstat(file, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        error_set(error, ULTRA_IO, "cannot read %s: it is not a file", path);
        close(file);
        return -1;
    }
    *size = (uint64_t)facts.st_size;
    return file;
}

GBytes *file_read(const char *path, size_t most_bytes, Error *error)
{
    uint64_t size;
    int file = file_open(path, &size, error);
    if (file < 0)
        return NULL;
    GBytes *value = NULL;
    if (size > most_bytes) {
        error_set(error, ULTRA_TOO_LARGE, "%s is larger than %zu bytes", path, most_bytes);
    } else {
        g_autofree char *bytes = g_malloc(size + 1);
        ssize_t got = read(file, bytes, size);
        if (got < 0)
            file_error(error, "read", path);
        else
            value = g_bytes_new_take(g_steal_pointer(&bytes), (size_t)got);
    }
    close(file);
    return value;
}

bool file_replace(const char *path, GBytes *value, Error *error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_auto(Draft) draft = {0};
    if (!draft_open(&draft, folder, error))
        return false;
    if (!file_append(draft.file, g_bytes_get_data(value, NULL), g_bytes_get_size(value), error))
        return FAIL_IN(error, "%s", path);
    return draft_commit(&draft, name, error);
}

bool file_append(int file, const void *bytes, size_t size, Error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return FAIL(error, ULTRA_IO, "cannot write: %s", g_strerror(errno));
        done += (size_t)MAX(written, 0);
    }
    return true;
}
