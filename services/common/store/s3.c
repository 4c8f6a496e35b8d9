/* A store in an S3 bucket, below a prefix. */
#include <errno.h>
#include <sys/stat.h>

#include "common/store/aws/xml.h"
#include "common/store/backend.h"
#include "common/store/s3_client.h"

enum { DEFAULT_PART_MEGABYTES = 32, MOST_PARTS = 10000, MOST_PAGE_SIZE = 1000 };

typedef struct {
    Store store;
    S3Client client;
    char *prefix; /* empty, or ends with '/' */
    int part_megabytes, page_size;
} S3Store;

/* `reply` may be NULL. */
static bool send_for_key(Store *store, S3Request request, HttpReply *reply, Error *error)
{
    S3Store *s3 = (S3Store *)store;
    g_autofree char *key = g_strconcat(s3->prefix, request.key, NULL);
    g_auto(HttpReply) unwanted = {0};
    request.key = key;
    return s3_send(&s3->client, &request, reply ? reply : &unwanted, error);
}

static GBytes *s3_read(Store *store, const char *key, size_t most_bytes, Error *error)
{
    g_auto(HttpReply) reply = {0};
    if (!send_for_key(store, (S3Request){.method = "GET", .key = key, .most_bytes = most_bytes}, &reply, error))
        return NULL;
    return g_string_free_to_bytes(g_steal_pointer(&reply.body));
}

static bool s3_write(Store *store, const char *key, GBytes *value, Error *error)
{
    HttpBody body = {.bytes = g_bytes_get_data(value, NULL), .size = g_bytes_get_size(value)};
    return send_for_key(store, (S3Request){.method = "PUT", .key = key, .body = body}, NULL, error);
}

static bool s3_download(Store *store, const char *key, int file, uint64_t most_bytes, Error *error)
{
    S3Request request = {.method = "GET", .key = key, .reply_file = &file, .most_bytes = most_bytes};
    return send_for_key(store, request, NULL, error);
}

static bool send_parts(Store *store, const char *key, HttpBody whole, const char *upload, Error *error)
{
    uint64_t part_size = MAX((uint64_t)((S3Store *)store)->part_megabytes << 20, whole.size / MOST_PARTS + 1);
    g_autoptr(GString) parts = g_string_new("<CompleteMultipartUpload>");
    g_auto(HttpReply) reply = {0};
    for (uint64_t offset = 0; offset < whole.size; offset += part_size) {
        unsigned number = (unsigned)(offset / part_size) + 1;
        g_autofree char *query = g_strdup_printf("partNumber=%u&%s", number, upload);
        HttpBody part = {.file = whole.file, .offset = offset, .size = MIN(part_size, whole.size - offset)};
        if (!send_for_key(store, (S3Request){.method = "PUT", .key = key, .query = query, .body = part}, &reply, error))
            return false;
        const char *etag = http_header(&reply, "etag");
        g_autofree char *entry = g_markup_printf_escaped("<Part><PartNumber>%u</PartNumber><ETag>%s</ETag></Part>",
                                                         number, etag ? etag : "");
        g_string_append(parts, entry);
    }
    g_string_append(parts, "</CompleteMultipartUpload>");
    HttpBody list = {.bytes = parts->str, .size = parts->len};
    S3Request join = {.method = "POST", .key = key, .query = upload, .body = list, .joins_parts = true};
    if (send_for_key(store, join, &reply, error))
        return true;
    /* An attempt whose reply was lost may have joined them. A key names its content, so the size tells. */
    uint64_t size;
    Error ignored;
    return (reply.status == 404 && store_size(store, key, &size, &ignored) && size == whole.size) ||
           FAIL_IN(error, "cannot join the parts of %s", key);
}

static bool s3_upload(Store *store, const char *key, int file, Error *error)
{
    struct stat facts;
    if (fstat(file, &facts) != 0)
        return FAIL(error, ULTRA_IO, "cannot read the file for %s: %s", key, g_strerror(errno));
    HttpBody whole = {.file = file, .size = (uint64_t)facts.st_size};
    if (whole.size <= (uint64_t)((S3Store *)store)->part_megabytes << 20)
        return send_for_key(store, (S3Request){.method = "PUT", .key = key, .body = whole}, NULL, error);

    g_auto(HttpReply) reply = {0};
    if (!send_for_key(store, (S3Request){.method = "POST", .key = key, .query = "uploads="}, &reply, error))
        return false;
    g_autofree char *id = xml_find(reply.body, "UploadId");
    if (!id)
        return FAIL(error, ULTRA_IO, "the store did not start an upload of %s", key);
    g_autoptr(GString) upload = g_string_append_uri_escaped(g_string_new("uploadId="), id, NULL, FALSE);
    if (send_parts(store, key, whole, upload->str, error))
        return true;
    Error ignored;
    send_for_key(store, (S3Request){.method = "DELETE", .key = key, .query = upload->str}, NULL, &ignored);
    return false;
}

typedef struct {
    StoreEntries *entries;
    const char *prefix;
    char *key; /* of the entry being read */
    StoreEntry entry;
    char *next_page;
    bool is_listing, is_truncated;
} Listing;

static void add_listed(Listing *listing)
{
    g_autofree char *key = g_steal_pointer(&listing->key);
    if (key && g_str_has_prefix(key, listing->prefix)) {
        char *name = key + strlen(listing->prefix);
        name[strcspn(name, "/")] = '\0';
        store_entries_add(listing->entries, name, listing->entry);
    }
    listing->entry = (StoreEntry){0};
}

static void read_listing(void *context, const char *parent, const char *element, const char *text)
{
    Listing *listing = context;
    if (g_str_equal(element, "Key") || (g_str_equal(element, "Prefix") && g_str_equal(parent, "CommonPrefixes"))) {
        g_free(listing->key);
        listing->key = g_strdup(text);
        listing->entry.is_folder = g_str_equal(element, "Prefix");
    } else if (g_str_equal(element, "Size")) {
        listing->entry.size = g_ascii_strtoull(text, NULL, 10);
    } else if (g_str_equal(element, "LastModified")) {
        listing->entry.modified = xml_time(text);
    } else if (g_str_equal(element, "Contents") || g_str_equal(element, "CommonPrefixes")) {
        add_listed(listing);
    } else if (g_str_equal(element, "NextContinuationToken") && *text && !listing->next_page) {
        listing->next_page = g_uri_escape_string(text, NULL, FALSE);
    } else if (g_str_equal(element, "IsTruncated")) {
        listing->is_truncated = g_str_equal(text, "true");
    } else if (g_str_equal(element, "ListBucketResult")) {
        listing->is_listing = true;
    }
}

static bool s3_list(Store *store, const char *folder, StoreEntries *entries, Error *error)
{
    S3Store *s3 = (S3Store *)store;
    g_autofree char *prefix = g_strconcat(s3->prefix, folder, *folder ? "/" : "", NULL);
    g_autofree char *escaped = g_uri_escape_string(prefix, NULL, FALSE);
    g_autofree char *page = NULL;
    for (;;) {
        g_autofree char *query =
            g_strdup_printf("%s%s%sdelimiter=%%2F&list-type=2&max-keys=%d&prefix=%s", page ? "continuation-token=" : "",
                            page ? page : "", page ? "&" : "", s3->page_size, escaped);
        g_auto(HttpReply) reply = {0};
        if (!s3_send(&s3->client, &(S3Request){.method = "GET", .key = "", .query = query}, &reply, error))
            return false;
        Listing listing = {.entries = entries, .prefix = prefix};
        bool is_whole = xml_visit(reply.body, read_listing, &listing) && listing.is_listing;
        bool goes_on = listing.next_page && g_strcmp0(listing.next_page, page) != 0;
        g_free(listing.key);
        g_free(page);
        page = listing.next_page;
        if (!is_whole || (listing.is_truncated && !goes_on))
            return FAIL(error, ULTRA_IO, "%s gave a malformed listing of \"%s\"", s3->client.bucket_url, prefix);
        if (!listing.is_truncated)
            return true;
    }
}

static bool s3_size(Store *store, const char *key, uint64_t *size, Error *error)
{
    g_auto(HttpReply) reply = {0};
    bool ok = send_for_key(store, (S3Request){.method = "HEAD", .key = key}, &reply, error);
    *size = reply.content_length;
    return ok;
}

static bool s3_remove(Store *store, const char *key, Error *error)
{
    return send_for_key(store, (S3Request){.method = "DELETE", .key = key}, NULL, error);
}

static void s3_cancel(Store *store)
{
    http_client_cancel(((S3Store *)store)->client.http);
}

static void s3_fini(Store *store)
{
    s3_client_fini(&((S3Store *)store)->client);
    g_free(((S3Store *)store)->prefix);
}

Store *s3_store_open(const char *bucket_and_prefix, Error *error)
{
    static const StoreOperations operations = {s3_read, s3_write,  s3_download, s3_upload, s3_list,
                                               s3_size, s3_remove, s3_cancel,   s3_fini};
    size_t length = strcspn(bucket_and_prefix, "/");
    g_autofree char *bucket = g_strndup(bucket_and_prefix, length);
    g_autofree char *rooted = g_strconcat("/./", bucket_and_prefix + length, NULL);
    g_autofree char *path = g_canonicalize_filename(rooted, NULL);
    S3Store *s3 = g_new(S3Store, 1);
    *s3 = (S3Store){.store.operations = &operations,
                    .prefix = g_strconcat(path + 1, path[1] ? "/" : "", NULL),
                    .part_megabytes = DEFAULT_PART_MEGABYTES,
                    .page_size = MOST_PAGE_SIZE};
    if (!s3_client_init(&s3->client, bucket, error) ||
        !setting_from_environment("ULTRA_S3_PART_MEGABYTES", 5, 5120, &s3->part_megabytes, error) ||
        !setting_from_environment("ULTRA_S3_PAGE_SIZE", 1, MOST_PAGE_SIZE, &s3->page_size, error)) {
        store_close(&s3->store);
        return NULL;
    }
    s3->store.address = g_strconcat(s3->client.bucket_url, s3->prefix, NULL);
    return &s3->store;
}
