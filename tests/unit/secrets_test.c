/* Where keys and tokens may be sent. These functions only read text: nothing here opens a socket. */
#include "common/download/remote.h"
#include "common/store/aws/providers.h"
#include "support/test.h"

static void headers_follow_a_redirect_within_their_origin_or_up_to_https(G_GNUC_UNUSED void **state)
{
    assert_true(redirect_keeps_headers("https://feeds.invalid/a", "https://FEEDS.invalid:443/b?c"));
    assert_true(redirect_keeps_headers("http://feeds.invalid/a", "https://feeds.invalid/a"));
    const char *others[] = {"http://feeds.invalid/a",        "http://feeds.invalid:443/a",
                            "https://feeds.invalid:8443/a",  "https://cdn.feeds.invalid/a",
                            "https://feeds.invalid.invalid", "https://feeds.invalid@other.invalid/a"};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        assert_false(redirect_keeps_headers("https://feeds.invalid/a", others[i]));
}

static bool takes_full_uri(const char *uri)
{
    g_unsetenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI");
    g_setenv("AWS_CONTAINER_CREDENTIALS_FULL_URI", uri, TRUE);
    Error error;
    g_autofree char *url = container_url(&error);
    return g_strcmp0(url, uri) == 0;
}

static void a_containers_token_goes_unencrypted_only_to_its_own_machine(G_GNUC_UNUSED void **state)
{
    const char *taken[] = {"http://127.0.0.9:80/x", "http://localhost/x", "http://[::1]/x", "https://keys.invalid/x"};
    const char *refused[] = {"http://keys.invalid/x", "http://127.0.0.1.invalid/x", "http://127.0.0.1@keys.invalid/x",
                             "file:///x", "127.0.0.1/x"};
    for (size_t i = 0; i < G_N_ELEMENTS(taken); i++)
        assert_true(takes_full_uri(taken[i]));
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++)
        assert_false(takes_full_uri(refused[i]));
}

static void a_relative_uri_comes_first_and_cannot_name_a_host(G_GNUC_UNUSED void **state)
{
    g_setenv("AWS_CONTAINER_CREDENTIALS_FULL_URI", "http://127.0.0.1/x", TRUE);
    const char *cases[][2] = {{"/v2/credentials/id", "/v2/credentials/id"}, {"@keys.invalid/x", "/@keys.invalid/x"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_setenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI", cases[i][0], TRUE);
        Error error;
        g_autofree char *url = container_url(&error);
        assert_string_equal(strchr(url + strlen("http://"), '/'), cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(headers_follow_a_redirect_within_their_origin_or_up_to_https),
        cmocka_unit_test(a_containers_token_goes_unencrypted_only_to_its_own_machine),
        cmocka_unit_test(a_relative_uri_comes_first_and_cannot_name_a_host),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
