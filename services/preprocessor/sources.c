#include "preprocessor/sources.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "common/log.h"
#include "import/osm/pbf.h"
#include "import/text/source.h"

enum { MOST_DOWNLOAD_GIGABYTES = 128, BLIND_BYTES_PER_SECOND = 50000 };

typedef struct {
    const char *path;
    Download *download; /* NULL unless it is a URL */
} SourceFile;

struct Sources {
    const char *region;
    ARRAY(SourceFile) all;
};

static bool reads_whole(const Source *archive, const char *table, Error *error)
{
    g_autoptr(Stream) stream = source_stream(archive, table, error);
    char bytes[1 << 16];
    size_t count = sizeof bytes;
    while (stream && count == sizeof bytes)
        if (!stream_read(stream, bytes, sizeof bytes, &count, error))
            return false;
    return stream != NULL;
}

/* What the tables say is for the build and its gates to judge. */
static bool check_feed(const char *path, Error *error)
{
    g_autoptr(Source) archive = source_open(path, "stops.txt", error);
    if (!archive) {
        Error cause = *error; /* it names the draft, which is about to go */
        size_t skipped = g_str_has_prefix(cause.message, path) ? strlen(path) + strlen(": ") : 0;
        return FAIL(error, cause.status, "%s", cause.message + MIN(skipped, strlen(cause.message)));
    }
    static const char *const tables[] = {"stops.txt", "routes.txt", "trips.txt", "stop_times.txt"};
    for (size_t t = 0; t < G_N_ELEMENTS(tables); t++)
        if (!reads_whole(archive, tables[t], error))
            return FAIL_IN(error, "%s", tables[t]);
    return true;
}

static bool note_way(void *has_ways, G_GNUC_UNUSED ElementKind kind, G_GNUC_UNUSED Wire way, G_GNUC_UNUSED Error *error)
{
    *(bool *)has_ways = true;
    return true;
}

/* Ways come after all nodes, so a file that is cut between two blocks often has none. */
static bool check_streets(const char *path, Error *error)
{
    Pbf pbf;
    bool has_ways = false;
    bool ok = pbf_open(&pbf, path, error) && pbf_visit(&pbf, 1U << OSM_WAY, note_way, &has_ways, error);
    pbf_close(&pbf);
    return ok && (has_ways || FAIL(error, ULTRA_INVALID, "the file holds no ways"));
}

char *sources_folder(const char *cache)
{
    g_autofree char *usual = cache_default_folder();
    return g_build_filename(cache ? cache : usual, "downloads", NULL);
}

/* The folder's name does not depend on the variables, so a new key keeps the copy. */
static bool add_source(Sources *sources, Settings *settings, const char **path, const FlagList *headers,
                       DownloadOptions options, Error *error)
{
    bool is_remote = *path && is_url(*path);
    if (headers->count && !is_remote)
        return FAIL(error, ULTRA_INVALID, "%s has a header, but no URL to send it to", options.name);
    SourceFile file = {.path = *path};
    if (is_remote) {
        g_auto(Remote) remote = {0};
        bool ok = remote_init(&remote, *path, error);
        for (size_t h = 0; ok && h < headers->count; h++)
            ok = remote_add_header(&remote, headers->at[h], error);
        if (!ok)
            return FAIL_IN(error, "%s", options.name);
        Digest key = digest_of_format("%s %s %s", sources->region, options.name, *path);
        g_autofree char *folder = g_strdup_printf("%s/%s-%.12s", options.folder, sources->region, key.hex);
        options.folder = folder;
        options.most_bytes = (uint64_t)MOST_DOWNLOAD_GIGABYTES << 30;
        options.bytes_per_second = BLIND_BYTES_PER_SECOND;
        file.download = download_new(&remote, options);
        file.path = *path = g_string_chunk_insert(settings->texts, download_path(file.download));
    }
    if (file.path)
        ARRAY_PUSH(sources->all, file);
    return true;
}

/* Of the "[NAME=]HEADER"s. One with no name is for a feed that is alone, as a key must not reach other publishers. */
static FlagList headers_of(const Settings *settings, const GtfsSource *feed)
{
    FlagList headers = {0};
    for (size_t h = 0; h < settings->gtfs_headers.count; h++) {
        const char *text = settings->gtfs_headers.at[h];
        size_t length = strcspn(text, "=:");
        g_autofree char *name = text[length] == '=' ? g_strndup(text, length) : NULL;
        if (name ? g_strcmp0(name, feed->name) == 0 : settings->options.feed_count == 1)
            headers.at[headers.count++] = name ? text + length + 1 : text;
    }
    return headers;
}

static bool add_feeds(Sources *sources, Settings *settings, const char *folder, Error *error)
{
    size_t placed = 0;
    for (GtfsSource *feed = settings->feeds; feed < settings->feeds + settings->options.feed_count; feed++) {
        g_autofree char *name = g_strconcat(feed->name && *feed->name ? feed->name : "gtfs", ".zip", NULL);
        FlagList headers = headers_of(settings, feed);
        placed += headers.count;
        DownloadOptions options = {.folder = folder, .name = name, .check = check_feed};
        if (!add_source(sources, settings, &feed->path, &headers, options, error))
            return false;
    }
    return placed >= settings->gtfs_headers.count ||
           FAIL(error, ULTRA_INVALID, "--gtfs-header: give it as NAME=HEADER, with the name of one of the feeds");
}

Sources *sources_new(Settings *settings, const char *folder, Error *error)
{
    Sources *sources = g_new0(Sources, 1);
    sources->region = settings->publisher.region;
    DownloadOptions streets = {
        .folder = folder, .name = "streets.osm.pbf", .check = check_streets, .rest_seconds = SECONDS_PER_DAY};
    if (!add_feeds(sources, settings, folder, error) ||
        !add_source(sources, settings, &settings->options.osm, &settings->osm_headers, streets, error)) {
        sources_free(sources);
        return NULL;
    }
    if (settings->options.network)
        ARRAY_PUSH(sources->all, (SourceFile){.path = settings->options.network});
    return sources;
}

void sources_free(Sources *sources)
{
    if (!sources)
        return;
    for (size_t i = 0; i < sources->all.count; i++)
        download_free(sources->all.at[i].download);
    ARRAY_FREE(sources->all);
    g_free(sources);
}

bool sources_download(Sources *sources, HttpClient *http, Urgency urgency, uint64_t *failures, Error *error)
{
    for (size_t i = 0; i < sources->all.count; i++) {
        Download *download = sources->all.at[i].download;
        if (!download || download_refresh(download, http, urgency, error))
            continue;
        if (error->status == ULTRA_CANCELLED)
            return false;
        g_autofree char *name = g_path_get_basename(download_path(download));
        error_prefix(error, "cannot download %s", name);
        error->status = ULTRA_IO;
        if (failures)
            ++*failures;
        if (!failures || !download_has_copy(download))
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
        if (!sources->all.at[i].download && llabs(g_get_real_time() - changed) < G_USEC_PER_SEC)
            is_still = false;
    }
    return (SourceState){digest_of(stamps->str, stamps->len), is_still};
}
