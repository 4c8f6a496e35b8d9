#include "preprocessor/live/live_settings.h"

#include "common/download/remote.h"

void live_settings_fini(LiveSettings *settings)
{
    for (size_t a = 0; a < settings->addresses.count; a++) {
        g_free(settings->addresses.at[a].feed);
        g_free(settings->addresses.at[a].address);
        g_ptr_array_unref(settings->addresses.at[a].headers);
    }
    ARRAY_FREE(settings->addresses);
}

LiveAddress *live_settings_add(LiveSettings *settings, const char *text, Error *error)
{
    size_t length = strcspn(text, "=/");
    bool has_name = text[length] == '=' && !g_file_test(text, G_FILE_TEST_EXISTS);
    const char *address = has_name ? text + length + 1 : text;
    if (!*address || (strstr(address, "://") && !is_url(address)) ||
        (has_name && !g_utf8_validate(text, (gssize)length, NULL))) {
        error_set(error, ULTRA_INVALID, "a source is [NAME=]PATH, or the same with an http:// or https:// URL");
        return NULL;
    }
    if (settings->addresses.count == MAX_FLAG_VALUES) {
        error_set(error, ULTRA_TOO_LARGE, "there are more than %d sources", MAX_FLAG_VALUES);
        return NULL;
    }
    ARRAY_PUSH(settings->addresses, (LiveAddress){g_strndup(text, has_name ? length : 0), g_strdup(address),
                                                  g_ptr_array_new_with_free_func(g_free)});
    return &settings->addresses.at[settings->addresses.count - 1];
}

bool live_settings_add_header(LiveSettings *settings, const char *text, Error *error)
{
    size_t length = strcspn(text, "=:"), takers = 0;
    bool has_name = text[length] == '=';
    g_autofree char *feed = has_name ? g_strndup(text, length) : g_strdup(settings->addresses.at[0].feed);
    for (size_t a = 0; a < settings->addresses.count; a++) {
        LiveAddress *address = &settings->addresses.at[a];
        if (!has_name && !g_str_equal(address->feed, feed))
            return FAIL(error, ULTRA_INVALID, "there are several feeds, so give it as NAME=HEADER");
        if (g_str_equal(address->feed, feed) && is_url(address->address)) {
            g_ptr_array_add(address->headers, g_strdup(has_name ? text + length + 1 : text));
            takers++;
        }
    }
    return takers > 0 || FAIL(error, ULTRA_INVALID, "there is no URL to send it to");
}
