/* The files are nearly INI, but have nested settings and two kinds of comment, which GKeyFile refuses. */
#include "common/store/aws/config.h"

#include "snapshot/file.h"

enum { MOST_FILE_BYTES = 16 << 20 };

#define SERVICES "services " /* a section of that kind is kept as a profile whose name starts so */

const char *aws_variable(const char *name)
{
    const char *value = g_getenv(name);
    return value && *value ? value : NULL;
}

bool aws_is_true(const char *value)
{
    g_autofree char *lower = g_ascii_strdown(value ? value : "", -1);
    return g_strv_contains((const char *const[]){"true", "1", "yes", "on", NULL}, lower);
}

typedef struct {
    AwsConfig *config;
    bool is_config_file;
    GHashTable *section; /* NULL in one that is skipped */
    const char *parent;  /* the last key, if it has no value and so may have settings nested in it */
    size_t parent_indent;
} Parser;

static void start_section(Parser *parser, char *title)
{
    title[strcspn(title, "]")] = '\0';
    g_strstrip(title);
    char *rest = title + strcspn(title, " \t");
    g_autofree char *kind = g_strndup(title, (size_t)(rest - title)), *name = NULL;
    if (!parser->is_config_file || g_str_equal(title, "default"))
        name = g_strdup(title);
    else if (g_str_equal(kind, "profile") || g_str_equal(kind, "services"))
        name = g_strconcat(g_str_equal(kind, "services") ? SERVICES : "", g_strchug(rest), NULL);
    parser->parent = NULL;
    parser->section = name ? g_hash_table_lookup(parser->config->profiles, name) : NULL;
    if (name && !parser->section) {
        parser->section = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
        g_hash_table_insert(parser->config->profiles, g_steal_pointer(&name), parser->section);
    }
}

static void cut_comment(char *line)
{
    char *at = line;
    while (*at && !((*at == '#' || *at == ';') && (at == line || g_ascii_isspace(at[-1]))))
        at++;
    *at = '\0';
}

/* A nested setting's key is "parent.key". Lines that are no setting are skipped, as they may be of no concern here. */
static void read_line(Parser *parser, char *line)
{
    size_t indent = strspn(line, " \t");
    cut_comment(line);
    char *equals = strchr(g_strstrip(line), '=');
    if (*line == '[') {
        start_section(parser, line + 1);
    } else if (equals && parser->section) {
        *equals = '\0';
        const char *key = g_strchomp(line), *value = g_strchug(equals + 1);
        bool is_nested = parser->parent && indent > parser->parent_indent;
        g_autofree char *whole = is_nested ? g_strconcat(parser->parent, ".", key, NULL) : g_strdup(key);
        g_hash_table_insert(parser->section, g_ascii_strdown(whole, -1), g_strdup(value));
        if (!is_nested) {
            parser->parent = *value ? NULL : key;
            parser->parent_indent = indent;
        }
    }
}

static bool read_file(AwsConfig *config, const char *variable, const char *name, Error *error)
{
    const char *given = aws_variable(variable);
    g_autofree char *path = !given                          ? g_build_filename(g_get_home_dir(), ".aws", name, NULL)
                            : g_str_has_prefix(given, "~/") ? g_build_filename(g_get_home_dir(), given + 1, NULL)
                                                            : g_strdup(given);
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) /* /dev/null is the usual way to have none */
        return true;
    g_autoptr(GBytes) bytes = file_read(path, MOST_FILE_BYTES, error);
    if (!bytes)
        return false;
    g_autoptr(GString) text = g_string_new_len(g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes));
    g_auto(GStrv) lines = g_strsplit(text->str + (g_str_has_prefix(text->str, "\xef\xbb\xbf") ? 3 : 0), "\n", -1);
    Parser parser = {config, .is_config_file = g_str_equal(name, "config")};
    for (char **line = lines; *line; line++)
        read_line(&parser, *line);
    return true;
}

bool aws_config_read(AwsConfig *config, Error *error)
{
    const char *chosen = aws_variable("AWS_PROFILE");
    chosen = chosen ? chosen : aws_variable("AWS_DEFAULT_PROFILE");
    *config = (AwsConfig){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_hash_table_unref),
                          chosen ? chosen : "default"};
    return read_file(config, "AWS_CONFIG_FILE", "config", error) &&
           read_file(config, "AWS_SHARED_CREDENTIALS_FILE", "credentials", error);
}

void aws_config_fini(AwsConfig *config)
{
    g_clear_pointer(&config->profiles, g_hash_table_unref);
}

const char *aws_profile_value(const AwsConfig *config, const char *profile, const char *key)
{
    GHashTable *section = g_hash_table_lookup(config->profiles, profile);
    const char *value = section ? g_hash_table_lookup(section, key) : NULL;
    return value && *value ? value : NULL;
}

const char *aws_setting(const AwsConfig *config, const char *variable, const char *key)
{
    return aws_variable(variable) ? aws_variable(variable) : aws_profile_value(config, config->profile, key);
}

const char *aws_region(const AwsConfig *config)
{
    const char *region = aws_variable("AWS_REGION");
    region = region ? region : aws_setting(config, "AWS_DEFAULT_REGION", "region");
    return region ? region : "us-east-1";
}

const char *aws_given_endpoint(const AwsConfig *config, const char *service)
{
    g_autofree char *upper = g_ascii_strup(service, -1), *variable = g_strconcat("AWS_ENDPOINT_URL_", upper, NULL);
    g_autofree char *section = g_strconcat(SERVICES, aws_profile_value(config, config->profile, "services"), NULL);
    g_autofree char *key = g_strconcat(service, ".endpoint_url", NULL);
    const char *choices[] = {aws_variable(variable), aws_variable("AWS_ENDPOINT_URL"),
                             aws_profile_value(config, section, key),
                             aws_profile_value(config, config->profile, "endpoint_url")};
    for (size_t i = 0; i < G_N_ELEMENTS(choices); i++)
        if (choices[i])
            return choices[i];
    return NULL;
}

char *aws_endpoint(const AwsConfig *config, const char *service)
{
    const char *given = aws_given_endpoint(config, service), *region = aws_region(config);
    char *endpoint = given ? g_strdup(given)
                           : g_strdup_printf("https://%s.%s.amazonaws.com%s", service, region,
                                             g_str_has_prefix(region, "cn-") ? ".cn" : "");
    for (size_t length = strlen(endpoint); length > 0 && endpoint[length - 1] == '/';)
        endpoint[--length] = '\0';
    return endpoint;
}
