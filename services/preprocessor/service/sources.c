#include "preprocessor/service/sources.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/log.h"
#include "snapshot/file.h"

enum { MOST_ETAG_BYTES = 1024, MOST_DOWNLOAD_GIGABYTES = 128 };

typedef struct {
    const char *path;
    /* The rest is for a URL, which may hold a secret and so is never shown. */
    const char *url, *folder, *name, *etag_path;
} Source;

struct Sources {
    const char *region;
    ARRAY(Source) all;
};

static const char *keep(Settings *settings, char *text)
{
    const char *kept = g_string_chunk_insert(settings->texts, text);
    g_free(text);
    return kept;
}

static void add_source(Sources *sources, Settings *settings, const char **path, const char *name, const char *folder)
{
    if (!*path)
        return;
    Source source = {.name = name};
    if (is_url(*path)) {
        source.url = *path;
        Digest key = digest_of_format("%s %s %s", sources->region, name, source.url);
        source.folder = keep(settings, g_strdup_printf("%s/%s-%.12s", folder, sources->region, key.hex));
        source.etag_path = keep(settings, g_build_filename(source.folder, "etag", NULL));
        *path = keep(settings, g_build_filename(source.folder, name, NULL));
    }
    source.path = *path;
    ARRAY_PUSH(sources->all, source);
}

char *sources_folder(const char *cache)
{
    g_autofree char *usual = cache_default_folder();
    return g_build_filename(cache ? cache : usual, "downloads", NULL);
}

Sources *sources_new(Settings *settings, const char *folder)
{
    Sources *sources = g_new0(Sources, 1);
    sources->region = settings->publisher.region;
    for (size_t f = 0; f < settings->options.feed_count; f++) {
        GtfsSource *feed = &settings->feeds[f];
        const char *name = keep(settings, g_strconcat(feed->name ? feed->name : "gtfs", ".zip", NULL));
        add_source(sources, settings, &feed->path, name, folder);
    }
    add_source(sources, settings, &settings->options.osm, "streets.osm.pbf", folder);
    add_source(sources, settings, &settings->options.network, "network", folder);
    return sources;
}

void sources_free(Sources *sources)
{
    ARRAY_FREE(sources->all);
    g_free(sources);
}

static bool has_copy(const Source *source)
{
    return g_file_test(source->path, G_FILE_TEST_IS_REGULAR);
}

/* NULL if there is nothing to ask with. */
static char *condition_header(const Source *source)
{
    Error ignored;
    g_autoptr(GBytes) etag = has_copy(source) ? file_read(source->etag_path, MOST_ETAG_BYTES, &ignored) : NULL;
    if (!etag || g_bytes_get_size(etag) == 0)
        return NULL;
    return g_strdup_printf("If-None-Match: %.*s", (int)g_bytes_get_size(etag),
                           (const char *)g_bytes_get_data(etag, NULL));
}

/* An equal download leaves the copy untouched, so that only new content starts a build. */
static bool replace_copy(const Source *source, Draft *draft, const char *etag, Error *error)
{
    Digest before, after;
    if (!digest_of_file(draft->file, &after, error))
        return false;
    bool is_equal = digest_of_path(source->path, &before, error) && g_str_equal(before.hex, after.hex);
    unlink(source->etag_path);
    if (!is_equal && !draft_commit(draft, source->name, error))
        return false;
    g_autoptr(GBytes) value = etag ? g_bytes_new(etag, strlen(etag)) : NULL;
    return !value || file_replace(source->etag_path, value, error);
}

/* What a killed process has left. */
static void delete_drafts(const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (g_str_has_prefix(name, DRAFT_PREFIX))
            unlink(path);
    }
}

static bool download(const Source *source, HttpClient *http, Error *error)
{
    delete_drafts(source->folder);
    g_auto(Draft) draft = {0};
    if (!draft_open(&draft, source->folder, error))
        return false;
    g_autofree char *condition = condition_header(source);
    HttpRequest request = {.method = "GET",
                           .url = source->url,
                           .headers = (const char *[]){condition, NULL},
                           .follows_redirects = true,
                           .reply_file = &draft.file,
                           .most_bytes = (uint64_t)MOST_DOWNLOAD_GIGABYTES << 30};
    g_auto(HttpReply) reply = {0};
    if (!http_send(http, &request, &reply, error))
        return false;
    if (condition && reply.status == 304)
        return true;
    return reply.status == 200 ? replace_copy(source, &draft, reply.etag, error)
                               : FAIL(error, ULTRA_IO, "HTTP %ld", reply.status);
}

bool sources_download(Sources *sources, HttpClient *http, uint64_t *failures, Error *error)
{
    for (const Source *source = sources->all.at; source < sources->all.at + sources->all.count; source++) {
        if (!source->url || download(source, http, error))
            continue;
        if (error->status == ULTRA_CANCELLED)
            return false;
        ++*failures;
        error_prefix(error, "cannot download %s", source->name);
        error->status = ULTRA_IO;
        if (!has_copy(source))
            return false;
        log_write(LOG_WARNING, LOG_FIELDS({"region", sources->region}), "%s; using the last copy", error->message);
    }
    return true;
}

/* Returns when the file last changed, in Unix microseconds; 0 if it is missing. */
static gint64 stamp_file(GString *stamps, const char *path)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        facts = (struct stat){0};
    gint64 changed = facts.st_ctim.tv_sec * G_USEC_PER_SEC + facts.st_ctim.tv_nsec / 1000;
    g_string_append_printf(stamps, "%s %jd %ju %" PRId64 "\n", path, (intmax_t)facts.st_size, (uintmax_t)facts.st_ino,
                           changed);
    return changed;
}

static gint64 stamp_file_or_folder(GString *stamps, const char *path)
{
    gint64 latest = stamp_file(stamps, path);
    g_autoptr(GDir) listing = g_dir_open(path, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *inner = g_build_filename(path, name, NULL);
        gint64 changed = stamp_file(stamps, inner);
        latest = MAX(latest, changed);
    }
    return latest;
}

SourceState sources_state(const Sources *sources)
{
    g_autoptr(GString) stamps = g_string_new(NULL);
    bool is_still = true;
    for (size_t i = 0; i < sources->all.count; i++) {
        gint64 changed = stamp_file_or_folder(stamps, sources->all.at[i].path);
        if (!sources->all.at[i].url && llabs(g_get_real_time() - changed) < G_USEC_PER_SEC)
            is_still = false;
    }
    return (SourceState){digest_of(stamps->str, stamps->len), is_still};
}
