#include "common/download/remote.h"

#include <curl/curl.h>

enum { MOST_REDIRECTS = 10 };

#define LETTERS_AND_DIGITS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS

/* A secret that was saved to a file often ends in a line break. */
static bool append_variable(GString *text, const char *name, bool escapes, Error *error)
{
    g_autofree char *value = g_strdup(g_getenv(name));
    if (!value || !*g_strstrip(value))
        return FAIL(error, ULTRA_INVALID, "the variable %.80s is not set", name);
    if (escapes)
        g_string_append_uri_escaped(text, value, ":/", FALSE);
    else
        g_string_append(text, value);
    return true;
}

static char *expand(const char *pattern, bool escapes, Error *error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *start; (start = strstr(pattern, "${"));) {
        g_string_append_len(text, pattern, start - pattern);
        start += strlen("${");
        size_t length = strspn(start, LETTERS_AND_DIGITS "_");
        if (length == 0 || start[length] != '}') {
            error_set(error, ULTRA_INVALID, "a variable is written ${NAME}, with letters, digits and _");
            return NULL;
        }
        g_autofree char *name = g_strndup(start, length);
        if (!append_variable(text, name, escapes, error))
            return NULL;
        pattern = start + length + 1;
    }
    return g_strconcat(text->str, pattern, NULL);
}

/* NULL if the URL is malformed, or has no such part. */
static char *part_of(const char *url, CURLUPart which, unsigned flags)
{
    CURLU *parsed = curl_url();
    char *part = NULL;
    if (curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK)
        curl_url_get(parsed, which, &part, flags);
    char *copy = g_strdup(part);
    curl_free(part);
    curl_url_cleanup(parsed);
    return copy;
}

bool remote_init(Remote *remote, const char *url, Error *error)
{
    *remote = (Remote){expand(url, true, error), g_ptr_array_new_with_free_func(g_free)};
    if (!remote->url)
        return false;
    g_autofree char *host = part_of(remote->url, CURLUPART_HOST, 0);
    if (!host)
        return FAIL(error, ULTRA_INVALID, "the URL is malformed; write a space as %%20");
    /* As a header, a password also follows a redirect that spells the same host out. */
    g_autofree char *user = part_of(remote->url, CURLUPART_USER, CURLU_URLDECODE);
    if (user) {
        g_autofree char *password = part_of(remote->url, CURLUPART_PASSWORD, CURLU_URLDECODE);
        g_autofree char *pair = g_strconcat(user, ":", password, NULL);
        g_autofree char *encoded = g_base64_encode((const guchar *)pair, strlen(pair));
        g_ptr_array_add(remote->headers, g_strconcat("Authorization: Basic ", encoded, NULL));
    }
    return true;
}

bool remote_add_header(Remote *remote, const char *header, Error *error)
{
    int length = (int)strspn(header, LETTERS_AND_DIGITS "!#$%&'*+-.^_`|~");
    if (length == 0 || header[length] != ':')
        return FAIL(error, ULTRA_INVALID, "a header is written \"Name: value\", with no space in its name");
    g_autofree char *value = expand(header + length + 1, false, error);
    if (!value)
        return FAIL_IN(error, "header %.*s", length, header);
    for (const char *letter = g_strstrip(value); *letter; letter++)
        if (g_ascii_iscntrl(*letter) && *letter != '\t')
            return FAIL(error, ULTRA_INVALID, "header %.*s: its value holds a line break or another control character",
                        length, header);
    if (!*value)
        return FAIL(error, ULTRA_INVALID, "header %.*s: its value is empty", length, header);
    g_ptr_array_add(remote->headers, g_strdup_printf("%.*s: %s", length, header, value));
    return true;
}

void remote_fini(Remote *remote)
{
    g_clear_pointer(&remote->url, g_free);
    g_clear_pointer(&remote->headers, g_ptr_array_unref);
}

static bool have_equal(const char *one, const char *other, CURLUPart which, unsigned flags)
{
    g_autofree char *a = part_of(one, which, flags), *b = part_of(other, which, flags);
    return a && b && g_ascii_strcasecmp(a, b) == 0;
}

static bool is_at(const char *url, const char *scheme, const char *port)
{
    g_autofree char *its_scheme = part_of(url, CURLUPART_SCHEME, 0);
    g_autofree char *its_port = part_of(url, CURLUPART_PORT, CURLU_DEFAULT_PORT);
    return g_strcmp0(its_scheme, scheme) == 0 && g_strcmp0(its_port, port) == 0;
}

bool redirect_keeps_headers(const char *from, const char *to)
{
    bool is_same =
        have_equal(from, to, CURLUPART_SCHEME, 0) && have_equal(from, to, CURLUPART_PORT, CURLU_DEFAULT_PORT);
    return have_equal(from, to, CURLUPART_HOST, 0) &&
           (is_same || (is_at(from, "http", "80") && is_at(to, "https", "443")));
}

bool remote_get(const Remote *remote, HttpClient *http, HttpRequest request, HttpReply *reply, char **path,
                Error *error)
{
    g_autoptr(GPtrArray) all = g_ptr_array_new();
    g_ptr_array_extend(all, remote->headers, NULL, NULL);
    for (const char *const *header = request.headers; header && *header; header++)
        g_ptr_array_add(all, (char *)*header);
    g_ptr_array_add(all, NULL);
    request.method = "GET";
    g_autofree char *url = g_strdup(remote->url);
    bool is_trusted = true; /* and never again, or another host could choose what the key is used for */
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
        request.url = url;
        request.headers = (const char *const *)all->pdata + (is_trusted ? 0 : remote->headers->len);
        if (!http_send(http, &request, reply, error))
            return false;
        if (!reply->location || reply->status == 304) {
            *path = part_of(url, CURLUPART_PATH, 0);
            return true;
        }
        if (!is_url(reply->location))
            return FAIL(error, ULTRA_IO, "HTTP %ld redirects to something other than HTTP or HTTPS", reply->status);
        if (!http_client_obey(http, reply, error))
            return false;
        is_trusted = is_trusted && redirect_keeps_headers(url, reply->location);
        g_free(url);
        url = g_steal_pointer(&reply->location);
    }
    return FAIL(error, ULTRA_IO, "there are more than %d redirects", MOST_REDIRECTS);
}
