#include "common/store/aws/errors.h"
#include "common/store/aws/providers.h"
#include "common/store/aws/xml.h"

static void add_field(GString *form, const char *name, const char *value)
{
    if (value) {
        g_string_append_printf(form, "&%s=", name);
        g_string_append_uri_escaped(form, value, NULL, FALSE);
    }
}

static GString *form_for(const char *action, Role role)
{
    GString *form = g_string_new("Version=2011-06-15");
    add_field(form, "Action", action);
    add_field(form, "RoleArn", role.arn);
    add_field(form, "RoleSessionName", role.session_name ? role.session_name : "ultra");
    add_field(form, "DurationSeconds", role.duration_seconds);
    return form;
}

static bool call_sts(Asker asker, const GString *form, const Credentials *source, Credentials *credentials)
{
    g_autofree char *endpoint = aws_endpoint(asker.config, "sts"), *url = g_strconcat(endpoint, "/", NULL);
    g_autofree char *token =
        source->session_token ? g_strconcat("x-amz-security-token: ", source->session_token, NULL) : NULL;
    HttpSigner signer = {"sts", aws_region(asker.config), source->key_id, source->secret};
    HttpRequest request = {.method = "POST",
                           .url = url,
                           .headers = (const char *[]){"Content-Type: application/x-www-form-urlencoded", token, NULL},
                           .body = {.bytes = form->str, .size = form->len},
                           .signer = source->key_id ? &signer : NULL,
                           .authorities = aws_setting(asker.config, "AWS_CA_BUNDLE", "ca_bundle"),
                           .most_bytes = MOST_CREDENTIALS_BYTES,
                           .is_transient = aws_is_transient};
    g_auto(HttpReply) reply = {0};
    if (!http_send(asker.http, &request, &reply, asker.error))
        return false;
    if (!http_succeeded(&reply)) {
        aws_error(&reply, asker.error);
        return false;
    }
    g_autofree char *expiration = xml_find(reply.body, "Expiration");
    *credentials = (Credentials){xml_find(reply.body, "AccessKeyId"), xml_find(reply.body, "SecretAccessKey"),
                                 xml_find(reply.body, "SessionToken"), xml_time(expiration)};
    return (credentials->key_id && credentials->secret && credentials->session_token && credentials->expires) ||
           FAIL(asker.error, ULTRA_IO, "the reply holds no credentials");
}

bool assume_role(Asker asker, Role role, const Credentials *source, Credentials *credentials)
{
    g_autoptr(GString) form = form_for("AssumeRole", role);
    add_field(form, "ExternalId", role.external_id);
    return call_sts(asker, form, source, credentials) || FAIL_IN(asker.error, "role %s", role.arn);
}

bool assume_role_with_web_identity(Asker asker, Role role, const char *token_file, Credentials *credentials)
{
    g_autofree char *token = read_token_file(token_file, asker.error);
    g_autoptr(GString) form = form_for("AssumeRoleWithWebIdentity", role);
    add_field(form, "WebIdentityToken", token);
    return (token && call_sts(asker, form, &(Credentials){0}, credentials)) || FAIL_IN(asker.error, "the web identity");
}
