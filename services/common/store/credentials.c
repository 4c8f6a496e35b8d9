#include "common/store/credentials.h"

#include <time.h>

#include "common/store/xml.h"
#include "snapshot/file.h"

enum { RENEW_EARLY_SECONDS = 300, MOST_TOKEN_BYTES = 1 << 16 };

const char *first_variable(const char *first, const char *second)
{
    const char *value = g_getenv(first);
    if (value && *value)
        return value;
    return second ? first_variable(second, NULL) : NULL;
}

/* A secret that was saved to a file often ends in a line break. */
static char *trimmed_variable(const char *name)
{
    char *value = g_strdup(first_variable(name, NULL));
    return value ? g_strstrip(value) : NULL;
}

bool credential_source_init(CredentialSource *source, const char *region, Error *error)
{
    *source =
        (CredentialSource){.current = {trimmed_variable("AWS_ACCESS_KEY_ID"), trimmed_variable("AWS_SECRET_ACCESS_KEY"),
                                       trimmed_variable("AWS_SESSION_TOKEN")}};
    g_mutex_init(&source->lock);
    if (!source->current.key_id != !source->current.secret)
        return FAIL(error, ULTRA_INVALID, "set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither");
    if (source->current.key_id || !first_variable("AWS_WEB_IDENTITY_TOKEN_FILE", NULL))
        return true;
    if (!first_variable("AWS_ROLE_ARN", NULL))
        return FAIL(error, ULTRA_INVALID, "AWS_WEB_IDENTITY_TOKEN_FILE is set, so AWS_ROLE_ARN must be too");
    const char *endpoint = first_variable("AWS_ENDPOINT_URL_STS", "AWS_ENDPOINT_URL");
    source->sts_url = endpoint ? g_strdup(endpoint) : g_strdup_printf("https://sts.%s.amazonaws.com/", region);
    return true;
}

void credentials_fini(Credentials *credentials)
{
    g_free(credentials->key_id);
    g_free(credentials->secret);
    g_free(credentials->session_token);
    *credentials = (Credentials){0};
}

void credential_source_fini(CredentialSource *source)
{
    credentials_fini(&source->current);
    g_free(source->sts_url);
    g_mutex_clear(&source->lock);
}

void aws_error(const HttpReply *reply, Error *error)
{
    g_autofree char *code = xml_find(reply->body, "Code");
    g_autofree char *message = xml_find(reply->body, "Message");
    bool is_missing = reply->status == 404 && g_strcmp0(code, "NoSuchBucket") != 0;
    error_set(error, is_missing ? ULTRA_NOT_FOUND : ULTRA_IO, "HTTP %ld%s%s%s%s", reply->status, code ? " " : "",
              code ? code : "", message ? ": " : "", message ? message : "");
}

/* The token is read for each exchange, because Kubernetes rotates it. */
static GString *exchange_form(Error *error)
{
    g_autoptr(GBytes) file = file_read(g_getenv("AWS_WEB_IDENTITY_TOKEN_FILE"), MOST_TOKEN_BYTES, error);
    if (!file)
        return NULL;
    g_autoptr(GString) token = g_string_new_len(g_bytes_get_data(file, NULL), (gssize)g_bytes_get_size(file));
    const char *session = first_variable("AWS_ROLE_SESSION_NAME", NULL);
    GString *form = g_string_new("Action=AssumeRoleWithWebIdentity&Version=2011-06-15&RoleArn=");
    g_string_append_uri_escaped(form, g_getenv("AWS_ROLE_ARN"), NULL, FALSE);
    g_string_append_uri_escaped(g_string_append(form, "&RoleSessionName="), session ? session : "ultra", NULL, FALSE);
    g_string_append_uri_escaped(g_string_append(form, "&WebIdentityToken="), g_strstrip(token->str), NULL, FALSE);
    return form;
}

static bool exchange_token(CredentialSource *source, HttpClient *http, Error *error)
{
    g_autoptr(GString) form = exchange_form(error);
    if (!form)
        return false;
    HttpRequest request = {.method = "POST",
                           .url = source->sts_url,
                           .body = {.bytes = form->str, .size = form->len},
                           .most_bytes = MOST_TOKEN_BYTES};
    g_auto(HttpReply) reply = {0};
    if (!http_send(http, &request, &reply, error))
        return false;
    if (!http_succeeded(&reply)) {
        aws_error(&reply, error);
        return false;
    }
    Credentials fresh = {xml_find(reply.body, "AccessKeyId"), xml_find(reply.body, "SecretAccessKey"),
                         xml_find(reply.body, "SessionToken")};
    g_autofree char *expiration = xml_find(reply.body, "Expiration");
    if (!fresh.key_id || !fresh.secret || !fresh.session_token || !xml_time(expiration)) {
        credentials_fini(&fresh);
        return FAIL(error, ULTRA_IO, "the reply holds no credentials");
    }
    credentials_fini(&source->current);
    source->current = fresh;
    source->expires = xml_time(expiration);
    source->renew_at = source->expires - RENEW_EARLY_SECONDS;
    return true;
}

bool credentials_get(CredentialSource *source, HttpClient *http, Credentials *credentials, Error *error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&source->lock);
    (void)locker;
    bool is_due = source->sts_url && time(NULL) >= source->renew_at;
    if (is_due && !exchange_token(source, http, error) && time(NULL) >= source->expires) {
        error->status = ULTRA_IO; /* a missing token file is not a missing key */
        return FAIL_IN(error, "cannot get credentials for the web identity");
    }
    const Credentials *current = &source->current;
    *credentials =
        (Credentials){g_strdup(current->key_id), g_strdup(current->secret), g_strdup(current->session_token)};
    return true;
}
