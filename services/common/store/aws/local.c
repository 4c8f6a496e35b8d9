#include <arpa/inet.h>
#include <jansson.h>

#include "common/store/aws/providers.h"
#include "common/store/aws/xml.h"
#include "snapshot/file.h"

#define ECS_HOST "169.254.170.2"
#define EKS_HOST "169.254.170.23"
#define EKS_HOST_6 "fd00:ec2::23"
#define INSTANCE_URL "http://169.254.169.254"
#define INSTANCE_URL_6 "http://[fd00:ec2::254]"
#define ROLES_PATH "/latest/meta-data/iam/security-credentials/"

char *read_token_file(const char *path, Error *error)
{
    g_autoptr(GBytes) file = file_read(path, MOST_CREDENTIALS_BYTES, error);
    if (!file)
        return NULL;
    GString *token = g_string_new_len(g_bytes_get_data(file, NULL), (gssize)g_bytes_get_size(file));
    return g_strstrip(g_string_free(token, FALSE));
}

static char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text && *text ? g_strdup(text) : NULL;
}

/* No message quotes the text, which may hold a secret. */
static bool parse_credentials(const char *text, const char *token_key, Credentials *credentials, Error *error)
{
    json_auto_t *object = json_loads(text, 0, NULL);
    g_autofree char *expiration = text_of(object, "Expiration"), *code = text_of(object, "Code");
    *credentials = (Credentials){text_of(object, "AccessKeyId"), text_of(object, "SecretAccessKey"),
                                 text_of(object, token_key), xml_time(expiration)};
    if (!credentials->key_id || !credentials->secret)
        return FAIL(error, ULTRA_IO, "the reply holds no credentials%s%.80s", code ? ": " : "", code ? code : "");
    return !expiration || credentials->expires || FAIL(error, ULTRA_IO, "the reply's Expiration is not a time");
}

bool ask_process(Asker asker, const char *command, Credentials *credentials)
{
    g_autoptr(GString) output = g_string_new(NULL);
    if (!run_process(asker, command, output) ||
        !parse_credentials(output->str, "SessionToken", credentials, asker.error))
        return FAIL_IN(asker.error, "credential_process");
    json_auto_t *object = json_loads(output->str, 0, NULL);
    return json_integer_value(json_object_get(object, "Version")) == 1 ||
           FAIL(asker.error, ULTRA_IO, "credential_process: the reply's Version must be 1");
}

/* These services are on the machine's own link, where no proxy can reach them. */
static bool send_locally(Asker asker, const char *method, const char *url, const char *header, HttpReply *reply)
{
    if (header && strpbrk(header, "\r\n"))
        return FAIL(asker.error, ULTRA_INVALID, "the token holds a line break");
    HttpRequest request = {.method = method,
                           .url = url,
                           .headers = (const char *[]){header, NULL},
                           .authorities = aws_setting(asker.config, "AWS_CA_BUNDLE", "ca_bundle"),
                           .avoids_proxies = g_str_has_prefix(url, "http://"),
                           .most_bytes = MOST_CREDENTIALS_BYTES};
    return http_send(asker.http, &request, reply, asker.error) &&
           (http_succeeded(reply) || FAIL(asker.error, ULTRA_IO, "HTTP %ld", reply->status));
}

bool container_is_set_up(void)
{
    return aws_variable("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI") || aws_variable("AWS_CONTAINER_CREDENTIALS_FULL_URI");
}

static bool is_container_host(const char *host)
{
    struct in_addr address;
    return g_strv_contains((const char *const[]){"localhost", "::1", ECS_HOST, EKS_HOST, EKS_HOST_6, NULL}, host) ||
           (inet_pton(AF_INET, host, &address) == 1 && ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET);
}

char *container_url(Error *error)
{
    const char *path = aws_variable("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI");
    if (path)
        return g_strconcat("http://" ECS_HOST, *path == '/' ? "" : "/", path, NULL);
    const char *url = aws_variable("AWS_CONTAINER_CREDENTIALS_FULL_URI");
    g_autoptr(GUri) parts = url ? g_uri_parse(url, G_URI_FLAGS_ENCODED, NULL) : NULL;
    const char *host = parts && !g_uri_get_userinfo(parts) ? g_uri_get_host(parts) : NULL;
    if (host && (g_str_has_prefix(url, "https://") || (g_str_has_prefix(url, "http://") && is_container_host(host))))
        return g_strdup(url);
    error_set(error, ULTRA_INVALID,
              "AWS_CONTAINER_CREDENTIALS_FULL_URI must be an https:// URL, or lead to loopback, ECS or EKS");
    return NULL;
}

static bool fetch_from_container(Asker asker, Credentials *credentials)
{
    g_autofree char *url = container_url(asker.error);
    if (!url)
        return false;
    const char *file = aws_variable("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE");
    g_autofree char *token =
        file ? read_token_file(file, asker.error) : g_strdup(aws_variable("AWS_CONTAINER_AUTHORIZATION_TOKEN"));
    if (file && !token)
        return false;
    g_autofree char *header = token ? g_strconcat("Authorization: ", g_strstrip(token), NULL) : NULL;
    g_auto(HttpReply) reply = {0};
    return send_locally(asker, "GET", url, header, &reply) &&
           parse_credentials(reply.body->str, "Token", credentials, asker.error);
}

bool ask_container(Asker asker, Credentials *credentials)
{
    return fetch_from_container(asker, credentials) || FAIL_IN(asker.error, "the container");
}

bool instance_role_is_on(void)
{
    return aws_is_true(aws_variable("ULTRA_S3_INSTANCE_ROLE")) &&
           !aws_is_true(aws_variable("AWS_EC2_METADATA_DISABLED"));
}

static char *instance_url(const AwsConfig *config, const char *path)
{
    const char *base = aws_setting(config, "AWS_EC2_METADATA_SERVICE_ENDPOINT", "ec2_metadata_service_endpoint");
    const char *mode =
        aws_setting(config, "AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE", "ec2_metadata_service_endpoint_mode");
    if (!base)
        base = mode && g_ascii_strcasecmp(mode, "IPv6") == 0 ? INSTANCE_URL_6 : INSTANCE_URL;
    return g_strconcat(base, path + g_str_has_suffix(base, "/"), NULL);
}

/* Version 2 of the service wants a token. `*header` stays NULL for one that has only version 1. */
static bool open_session(Asker asker, char **header)
{
    g_autofree char *url = instance_url(asker.config, "/latest/api/token");
    g_auto(HttpReply) reply = {0};
    if (send_locally(asker, "PUT", url, "X-aws-ec2-metadata-token-ttl-seconds: 300", &reply)) {
        *header = g_strconcat("X-aws-ec2-metadata-token: ", g_strstrip(reply.body->str), NULL);
        return true;
    }
    return reply.status >= 403 && reply.status <= 405 &&
           !aws_is_true(aws_setting(asker.config, "AWS_EC2_METADATA_V1_DISABLED", "ec2_metadata_v1_disabled"));
}

static bool fetch_from_instance(Asker asker, Credentials *credentials)
{
    if (!instance_role_is_on())
        return FAIL(asker.error, ULTRA_INVALID,
                    "it is used only with ULTRA_S3_INSTANCE_ROLE=true, and without AWS_EC2_METADATA_DISABLED");
    g_autofree char *header = NULL, *roles = instance_url(asker.config, ROLES_PATH);
    g_auto(HttpReply) reply = {0};
    if (!open_session(asker, &header))
        return false;
    if (!send_locally(asker, "GET", roles, header, &reply))
        return reply.status == 404 ? FAIL(asker.error, ULTRA_IO, "the instance has none") : false;
    reply.body->str[strcspn(reply.body->str, "\r\n")] = '\0';
    g_autofree char *role = g_uri_escape_string(reply.body->str, "+=,@", FALSE), *url = g_strconcat(roles, role, NULL);
    return send_locally(asker, "GET", url, header, &reply) &&
           parse_credentials(reply.body->str, "Token", credentials, asker.error);
}

bool ask_instance(Asker asker, Credentials *credentials)
{
    return fetch_from_instance(asker, credentials) || FAIL_IN(asker.error, "the instance role");
}
