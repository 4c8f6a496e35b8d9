#include "import/text/source.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zip.h>

#include "base/hash.h"
#include "import/limits.h"

struct Source {
    zip_t *zip;        /* NULL for a folder */
    uint64_t zip_size; /* bounds what an entry may claim as its packed size */
    GHashTable *paths; /* name -> path, on disk or in the zip file */
    char *inner_zip;   /* of the zip files within, the first by name; or NULL */
};

struct Stream {
    FILE *file;
    zip_file_t *entry;
    uint64_t bytes_left; /* of the size that was declared */
};

static bool fail_with_errno(Error *error)
{
    return FAIL(error, errno == ENOENT ? ULTRA_NOT_FOUND : ULTRA_IO, "%s", g_strerror(errno));
}

static bool add_file(Source *source, const char *name, const char *path, Error *error)
{
    if (!*name || *name == '.' || g_hash_table_insert(source->paths, g_ascii_strdown(name, -1), g_strdup(path)))
        return true;
    return FAIL(error, ULTRA_INVALID, "two files are called %s; remove one", name);
}

static void note_inner_zip(Source *source, const char *path)
{
    const char *ending = strrchr(path, '.');
    if (!ending || g_ascii_strcasecmp(ending, ".zip") != 0 ||
        (source->inner_zip && strcmp(source->inner_zip, path) < 0))
        return;
    g_free(source->inner_zip);
    source->inner_zip = g_strdup(path);
}

static bool list_folder(Source *source, const char *folder, Error *error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GDir) listing = g_dir_open(folder, 0, &cause);
    if (!listing)
        return FAIL(error, ULTRA_IO, "%s", cause->message);
    for (const char *name = g_dir_read_name(listing); name; name = g_dir_read_name(listing)) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        note_inner_zip(source, name);
        if (!g_file_test(path, G_FILE_TEST_IS_DIR) && !add_file(source, name, path, error))
            return false;
    }
    return true;
}

static const char *entry_path(zip_t *zip, zip_int64_t index)
{
    const char *path = zip_get_name(zip, (zip_uint64_t)index, ZIP_FL_ENC_RAW);
    return path ? path : "";
}

/* Some Windows programs write backslashes. */
static size_t folder_length(const char *path, size_t *depth)
{
    size_t length = 0;
    *depth = 0;
    for (size_t i = 0; path[i]; i++) {
        if (path[i] == '/' || path[i] == '\\') {
            length = i + 1;
            ++*depth;
        }
    }
    return length;
}

static bool find_landmark(zip_t *zip, const char *landmark, const char **found, Error *error)
{
    const char *rival = NULL;
    size_t least = SIZE_MAX, depth;
    for (zip_int64_t index = 0; index < zip_get_num_entries(zip, 0); index++) {
        const char *path = entry_path(zip, index);
        if (g_ascii_strcasecmp(path + folder_length(path, &depth), landmark) != 0 || depth > least)
            continue;
        rival = depth == least ? *found : NULL;
        *found = path;
        least = depth;
    }
    return !rival || FAIL(error, ULTRA_INVALID, "it holds both %s and %s; give each feed on its own", rival, *found);
}

/* Names the files that are often given in place of a zip file. */
static bool refuse_as_zip(const char *path, int code, Error *error)
{
    char start[32];
    size_t size = 0;
    g_autoptr(Stream) stream = stream_open(path, error);
    if (stream && stream_read(stream, start, sizeof start, &size, error) && !size)
        return FAIL(error, ULTRA_INVALID, "the file is empty");
    if (memmem(start, size, "OSMHeader", strlen("OSMHeader")))
        return FAIL(error, ULTRA_INVALID, "this is an OSM PBF file, which holds streets and no timetable");
    if (size && start[0] == '<')
        return FAIL(error, ULTRA_INVALID, "this is a web page or XML, not a zip file");
    zip_error_t cause;
    zip_error_init_with_code(&cause, code);
    error_set(error, ULTRA_INVALID, "not a folder or a whole zip file (%s)", zip_error_strerror(&cause));
    zip_error_fini(&cause);
    return false;
}

static bool list_zip(Source *source, const char *path, const char *landmark, Error *error)
{
    int code;
    source->zip = zip_open(path, ZIP_RDONLY, &code);
    if (!source->zip)
        return refuse_as_zip(path, code, error);
    const char *found = "";
    if (!find_landmark(source->zip, landmark, &found, error))
        return false;
    size_t depth, length = folder_length(found, &depth);
    for (zip_int64_t index = 0; index < zip_get_num_entries(source->zip, 0); index++) {
        const char *entry = entry_path(source->zip, index);
        note_inner_zip(source, entry);
        if (folder_length(entry, &depth) == length && strncmp(entry, found, length) == 0 &&
            !add_file(source, entry + length, entry, error))
            return false;
    }
    return true;
}

Source *source_open(const char *path, const char *landmark, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        fail_with_errno(error);
        error_prefix(error, "%s", path);
        return NULL;
    }
    Source *source = g_new0(Source, 1);
    source->zip_size = (uint64_t)status.st_size;
    source->paths = g_hash_table_new_full(hash_text, g_str_equal, g_free, g_free);
    if (S_ISDIR(status.st_mode)   ? list_folder(source, path, error)
        : S_ISREG(status.st_mode) ? list_zip(source, path, landmark, error)
                                  : FAIL(error, ULTRA_INVALID, "not a folder or a zip file"))
        return source;
    error_prefix(error, "%s", path);
    source_free(source);
    return NULL;
}

void source_free(Source *source)
{
    if (source->zip)
        zip_discard(source->zip);
    g_hash_table_unref(source->paths);
    g_free(source->inner_zip);
    g_free(source);
}

bool source_has(const Source *source, const char *name)
{
    return g_hash_table_contains(source->paths, name);
}

const char *source_namesake(const Source *source, const char *name)
{
    static const char *const endings[] = {".csv", ".tsv", ".txt.csv", ".txt.txt", ".xlsx", ".xls", ".ods"};
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        g_autofree char *other = g_strdup_printf("%.*s%s", (int)strcspn(name, "."), name, endings[i]);
        void *found;
        if (g_hash_table_lookup_extended(source->paths, other, &found, NULL))
            return found;
    }
    return NULL;
}

GList *source_names(const Source *source)
{
    return g_list_sort(g_hash_table_get_keys(source->paths), (GCompareFunc)strcmp);
}

static bool check_size(uint64_t size, uint64_t packed, Error *error)
{
    if (size > MAX_FILE_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "its %" PRIu64 " bytes are past the limit of %" PRIu64 " GiB for a file",
                    size, MAX_FILE_BYTES >> 30);
    if (size > SMALL_FILE_BYTES && size / MAX_PACKING_RATIO > packed)
        return FAIL(error, ULTRA_TOO_LARGE,
                    "it unpacks from %" PRIu64 " to %" PRIu64 " bytes, past the limit of %d times its packed size",
                    packed, size, MAX_PACKING_RATIO);
    return true;
}

static bool open_file(Stream *stream, const char *path, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return fail_with_errno(error);
    if (!S_ISREG(status.st_mode))
        return FAIL(error, ULTRA_INVALID, "not a regular file");
    stream->bytes_left = (uint64_t)status.st_size;
    if (!check_size(stream->bytes_left, stream->bytes_left, error))
        return false;
    stream->file = fopen(path, "rbe");
    return stream->file || fail_with_errno(error);
}

static bool open_entry(Stream *stream, const Source *source, const char *path, Error *error)
{
    zip_stat_t status;
    if (zip_stat(source->zip, path, ZIP_FL_ENC_RAW, &status) == 0) {
        if (!check_size(status.size, MIN(status.comp_size, source->zip_size), error))
            return false;
        stream->bytes_left = status.size;
        stream->entry = zip_fopen_index(source->zip, status.index, 0);
    }
    return stream->entry || FAIL(error, ULTRA_INVALID, "cannot be unpacked (%s)", zip_strerror(source->zip));
}

Stream *stream_open(const char *path, Error *error)
{
    Stream stream = {0};
    return open_file(&stream, path, error) ? g_memdup2(&stream, sizeof stream) : NULL;
}

static void explain_missing(const Source *source, const char *name, Error *error)
{
    const char *namesake = source_namesake(source, name);
    if (namesake)
        error_set(error, ULTRA_NOT_FOUND, "the file is missing, but there is %s; save that as CSV under the name %s",
                  namesake, name);
    else if (source->inner_zip)
        error_set(error, ULTRA_NOT_FOUND, "the file is missing; if the tables are in %s, give that file itself",
                  source->inner_zip);
    else
        error_set(error, ULTRA_NOT_FOUND, "the file is missing");
}

Stream *source_stream(const Source *source, const char *name, Error *error)
{
    const char *path = g_hash_table_lookup(source->paths, name);
    if (!path) {
        explain_missing(source, name, error);
        return NULL;
    }
    if (!source->zip)
        return stream_open(path, error);
    Stream stream = {0};
    return open_entry(&stream, source, path, error) ? g_memdup2(&stream, sizeof stream) : NULL;
}

void stream_free(Stream *stream)
{
    if (stream->file)
        fclose(stream->file);
    else
        zip_fclose(stream->entry);
    g_free(stream);
}

uint64_t stream_bytes_left(const Stream *stream)
{
    return stream->bytes_left;
}

/* libzip checks an entry's checksum only on the read that finds nothing more. */
static bool read_entry(zip_file_t *entry, char *bytes, size_t room, size_t *count, Error *error)
{
    zip_int64_t more = 1;
    for (*count = 0; more > 0 && *count < room; *count += (size_t)more) {
        more = zip_fread(entry, bytes + *count, room - *count);
        if (more < 0)
            return FAIL(error, ULTRA_INVALID, "the zip file is damaged (%s)", zip_file_strerror(entry));
    }
    return true;
}

bool stream_read(Stream *stream, char *bytes, size_t room, size_t *count, Error *error)
{
    if (stream->file) {
        *count = fread(bytes, 1, room, stream->file);
        if (ferror(stream->file))
            return fail_with_errno(error);
    } else if (!read_entry(stream->entry, bytes, room, count, error)) {
        return false;
    }
    if (*count > stream->bytes_left)
        return FAIL(error, ULTRA_INVALID, "it is longer than the size that it declares");
    stream->bytes_left -= *count;
    return true;
}
