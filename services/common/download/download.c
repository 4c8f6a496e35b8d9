#include "common/download/download.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <math.h>
#include <sys/file.h>
#include <unistd.h>

#include "snapshot/digest.h"
#include "snapshot/file.h"

enum { LONGEST_WAIT_SECONDS = 24 * 3600, LOCK_NAP_MS = 100 };

struct Download {
    Remote remote;
    DownloadOptions options;
    char *folder, *name, *path, *notes_path;
    double not_before;     /* Unix seconds; what the server asked for */
    double rejected_until; /* the rest after a file that failed its check */
};

/* What is known of the copy. It is kept beside it as JSON, with no secret. */
typedef struct {
    json_t *document;
    const char *etag, *modified; /* as the server gave them, or empty */
    const char *place;           /* a digest of the path that gave them */
    double rest_until;
    double date_holds_until; /* see date_holds_until() */
    int was_needless;        /* the last download brought nothing new */
} Notes;

#define NOTES_LAYOUT "{ss ss ss sf sf sb}"

static double unix_now(void)
{
    return (double)g_get_real_time() / G_USEC_PER_SEC;
}

/* A time that is too far ahead comes from a clock that has been set back. */
static bool is_ahead(double time)
{
    return time > unix_now() && time <= unix_now() + LONGEST_WAIT_SECONDS;
}

Download *download_new(Remote *remote, DownloadOptions options)
{
    Download *download = g_new(Download, 1);
    *download = (Download){.remote = *remote,
                           .options = options,
                           .folder = g_strdup(options.folder),
                           .name = g_strdup(options.name),
                           .path = g_build_filename(options.folder, options.name, NULL),
                           .notes_path = g_build_filename(options.folder, ".notes.json", NULL)};
    *remote = (Remote){0};
    return download;
}

void download_free(Download *download)
{
    if (!download)
        return;
    remote_fini(&download->remote);
    g_free(download->folder);
    g_free(download->name);
    g_free(download->path);
    g_free(download->notes_path);
    g_free(download);
}

const char *download_path(const Download *download)
{
    return download->path;
}

bool download_has_copy(const Download *download)
{
    return g_file_test(download->path, G_FILE_TEST_IS_REGULAR);
}

static Notes read_notes(const Download *download)
{
    Notes notes = {.document = download_has_copy(download) ? json_load_file(download->notes_path, 0, NULL) : NULL};
    if (json_unpack(notes.document, NOTES_LAYOUT, "etag", &notes.etag, "modified", &notes.modified, "place",
                    &notes.place, "rest_until", &notes.rest_until, "date_holds_until", &notes.date_holds_until,
                    "was_needless", &notes.was_needless) != 0)
        notes = (Notes){notes.document, "", "", "", 0, 0, false};
    return notes;
}

static bool write_notes(const Download *download, Notes notes, Error *error)
{
    json_auto_t *document =
        json_pack(NOTES_LAYOUT, "etag", notes.etag, "modified", notes.modified, "place", notes.place, "rest_until",
                  notes.rest_until, "date_holds_until", notes.date_holds_until, "was_needless", notes.was_needless);
    char *text = json_dumps(document, JSON_COMPACT);
    g_autoptr(GBytes) value = g_bytes_new_with_free_func(text, strlen(text), free, text);
    return file_replace(download->notes_path, value, error);
}

static const char *validator(const HttpReply *reply, const char *name)
{
    const char *value = http_header(reply, name);
    return value && g_utf8_validate(value, -1, NULL) && !strchr(value, '\r') ? value : "";
}

static double rest_after(const Download *download, const Draft *draft, double least)
{
    double rate = download->options.bytes_per_second, bytes = (double)lseek(draft->file, 0, SEEK_END);
    return unix_now() + fmin(fmax(least, rate > 0 ? bytes / rate : 0), LONGEST_WAIT_SECONDS);
}

/* A date alone is a weak sign (RFC 9110, 8.8.2.2 and 13.1.3): a server says "unchanged" also of an older file that
 * was put back, and of one that changed again within its second. So it is believed for a day, or if that second had
 * not passed, not at all. */
static double date_holds_until(const HttpReply *reply)
{
    int64_t modified = http_header_time(reply, "last-modified"), sent = http_header_time(reply, "date");
    return sent && modified >= sent ? 0 : unix_now() + LONGEST_WAIT_SECONDS;
}

/* One look at the URL. */
typedef struct {
    Download *download;
    HttpClient *http;
    Notes notes;
    Draft draft;
    HttpReply reply;
    Digest place;
    bool was_conditional;
} Look;

/* The server is still making the file. */
static bool is_pending(const HttpReply *reply)
{
    return reply->status == 202;
}

static bool ask(Look *look, bool is_conditional, Error *error)
{
    g_autofree char *by_tag = g_strconcat("If-None-Match: ", look->notes.etag, NULL);
    g_autofree char *by_date = g_strconcat("If-Modified-Since: ", look->notes.modified, NULL);
    const char *conditions[3] = {NULL}, **next = conditions;
    if (is_conditional && *look->notes.etag)
        *next++ = by_tag;
    if (is_conditional && *look->notes.modified)
        *next = by_date;
    look->was_conditional = is_conditional;
    const char *authorities = g_getenv("SSL_CERT_FILE");
    HttpRequest request = {.headers = conditions,
                           .authorities = authorities && *authorities ? authorities : NULL,
                           .decodes = true,
                           .is_transient = is_pending,
                           .reply_file = &look->draft.file,
                           .most_bytes = look->download->options.most_bytes};
    g_autofree char *path = NULL;
    bool ok = remote_get(&look->download->remote, look->http, request, &look->reply, &path, error);
    /* Some servers name a character set as the encoding, or call a zip file gzip. The check judges what they send. */
    request.decodes = false;
    if (!ok && look->reply.is_undecodable)
        ok = remote_get(&look->download->remote, look->http, request, &look->reply, &path, error);
    look->place = digest_of_format("%s", path ? path : "");
    return ok;
}

static bool keep_reply(Look *look, Error *error)
{
    Download *download = look->download;
    Digest before, after;
    if (!digest_of_file(look->draft.file, &after, error))
        return false;
    bool is_equal = digest_of_path(download->path, &before, error) && g_str_equal(before.hex, after.hex);
    if (!is_equal && !download->options.check(look->draft.path, error)) {
        download->rejected_until = rest_after(download, &look->draft, 0);
        return FAIL_IN(error, "HTTP %ld brought something else", look->reply.status);
    }
    Notes notes = {NULL,
                   validator(&look->reply, "etag"),
                   validator(&look->reply, "last-modified"),
                   look->place.hex,
                   .date_holds_until = date_holds_until(&look->reply),
                   .was_needless = is_equal};
    /* A server may also ignore its validators, or make up new ones each time. */
    bool is_ignored = look->was_conditional && g_str_equal(notes.etag, look->notes.etag) &&
                      g_str_equal(notes.modified, look->notes.modified);
    if ((!*notes.etag && !*notes.modified) || (is_equal && (is_ignored || look->notes.was_needless)))
        notes.rest_until = rest_after(download, &look->draft, download->options.rest_seconds);
    unlink(download->notes_path);
    return (is_equal || draft_commit(&look->draft, download->name, error)) && write_notes(download, notes, error);
}

/* Whether a 304 speaks of the file that the copy was made from. A redirect may lead to another by now. */
static bool confirms_copy(const Look *look)
{
    const char *modified = http_header(&look->reply, "last-modified");
    return look->was_conditional && g_str_equal(look->place.hex, look->notes.place) &&
           (*look->notes.etag || !modified || g_str_equal(modified, look->notes.modified));
}

static bool look_at_url(Look *look, Error *error)
{
    bool is_conditional = *look->notes.etag || is_ahead(look->notes.date_holds_until);
    if (!draft_open(&look->draft, look->download->folder, error) || !ask(look, is_conditional, error))
        return false;
    if (look->reply.status == 304 && confirms_copy(look)) {
        bool was_needless = look->notes.was_needless;
        look->notes.was_needless = false;
        return !was_needless || write_notes(look->download, look->notes, error);
    }
    if (look->reply.status == 304 && !ask(look, false, error))
        return false;
    return look->reply.status == 200 || look->reply.status == 203
               ? keep_reply(look, error)
               : FAIL(error, ULTRA_IO, "HTTP %ld", look->reply.status);
}

/* Returns the folder, open and locked, or -1. Drafts that are there then were left by a killed process. */
static int take_folder(const char *folder, HttpClient *http, Error *error)
{
    int lock = g_mkdir_with_parents(folder, 0777) == 0 ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (lock < 0) {
        file_error(error, "create the folder", folder);
        return -1;
    }
    while (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (!http_client_wait(http, LOCK_NAP_MS)) {
            error_set(error, ULTRA_CANCELLED, "the transfer was cancelled");
            close(lock);
            return -1;
        }
    }
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (g_str_has_prefix(name, DRAFT_PREFIX))
            unlinkat(lock, name, 0);
    return lock;
}

bool download_refresh(Download *download, HttpClient *http, Urgency urgency, Error *error)
{
    bool is_patient = urgency == ASK_IF_DUE;
    double until = is_patient ? fmax(download->not_before, download->rejected_until) : download->not_before;
    if (is_ahead(until))
        return (is_patient && download_has_copy(download)) ||
               FAIL(error, ULTRA_IO, "it failed before, and is not to be asked for another %.0f s",
                    ceil(until - unix_now()));
    int lock = take_folder(download->folder, http, error);
    if (lock < 0)
        return false;
    Look look = {download, http, .notes = read_notes(download)};
    bool ok = (is_patient && is_ahead(look.notes.rest_until)) || look_at_url(&look, error);
    if (!ok && look.reply.retry_after > 0) {
        double seconds = fmin((double)look.reply.retry_after, LONGEST_WAIT_SECONDS);
        download->not_before = unix_now() + seconds;
        error_prefix(error, "the server asks to wait %.0f s", seconds);
    }
    draft_close(&look.draft);
    http_reply_fini(&look.reply);
    json_decref(look.notes.document);
    close(lock);
    return ok;
}
