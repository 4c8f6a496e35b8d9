/* gRPC finds a wrong file only when a handshake fails, so OpenSSL reads the files first. */
#include "common/rpc/tls.h"

#include <glib.h>
#include <grpc/grpc_security.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

enum { RELOAD_SECONDS = 1 };

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SSL_CTX, SSL_CTX_free)

static bool refuse(const char *what, const char *path, Error *error)
{
    unsigned long code = ERR_get_error();
    const char *reason = ERR_SYSTEM_ERROR(code) ? g_strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
    ERR_clear_error();
    return FAIL(error, ULTRA_INVALID, "cannot use %s as %s: %s", path, what, reason ? reason : "not PEM");
}

static bool read_files(SSL_CTX *context, const RpcTls *tls, Error *error)
{
    if (!tls->certificate != !tls->key)
        return FAIL(error, ULTRA_INVALID, "a TLS certificate and its key must be given together");
    SSL_CTX_set_default_passwd_cb_userdata(context, ""); /* never prompt */
    if (tls->certificate && !SSL_CTX_use_certificate_chain_file(context, tls->certificate))
        return refuse("a TLS certificate", tls->certificate, error);
    if (tls->key &&
        (!SSL_CTX_use_PrivateKey_file(context, tls->key, SSL_FILETYPE_PEM) || !SSL_CTX_check_private_key(context)))
        return refuse("the certificate's key", tls->key, error);
    if (tls->authority && !SSL_CTX_load_verify_file(context, tls->authority))
        return refuse("a certificate authority", tls->authority, error);
    return true;
}

static bool check_files(const RpcTls *tls, Error *error)
{
    g_autoptr(SSL_CTX) context = SSL_CTX_new(TLS_method());
    return read_files(context, tls, error);
}

SSL_CTX *rpc_tls_context(const RpcTls *tls, Error *error)
{
    static const unsigned char name[] = "ultra"; /* a client that showed a certificate cannot resume without one */
    g_autoptr(SSL_CTX) context = SSL_CTX_new(TLS_server_method());
    if (!read_files(context, tls, error))
        return NULL;
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_session_id_context(context, name, sizeof name);
    if (tls->authority) {
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
        SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(tls->authority));
    }
    return g_steal_pointer(&context);
}

static grpc_tls_credentials_options *watch_files(const RpcTls *tls)
{
    grpc_tls_credentials_options *options = grpc_tls_credentials_options_create();
    grpc_tls_certificate_provider *provider =
        grpc_tls_certificate_provider_file_watcher_create(tls->key, tls->certificate, tls->authority, RELOAD_SECONDS);
    grpc_tls_credentials_options_set_certificate_provider(options, provider);
    grpc_tls_certificate_provider_release(provider);
    if (tls->certificate)
        grpc_tls_credentials_options_watch_identity_key_cert_pairs(options);
    if (tls->authority)
        grpc_tls_credentials_options_watch_root_certs(options);
    return options;
}

static bool is_plain(const RpcTls *tls)
{
    return !tls->certificate && !tls->key && !tls->authority;
}

grpc_server_credentials *rpc_server_credentials(const RpcTls *tls, Error *error)
{
    if (is_plain(tls))
        return grpc_insecure_server_credentials_create();
    if (!check_files(tls, error))
        return NULL;
    if (!tls->certificate) {
        error_set(error, ULTRA_INVALID, "--tls-client-ca needs --tls-cert and --tls-key");
        return NULL;
    }
    grpc_tls_credentials_options *options = watch_files(tls);
    grpc_tls_credentials_options_set_cert_request_type(
        options, tls->authority ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
    return grpc_tls_server_credentials_create(options);
}

static char *read_pem(const char *path)
{
    char *text = NULL;
    return path && g_file_get_contents(path, &text, NULL, NULL) ? text : NULL;
}

char *rpc_tls_stamp(const RpcTls *tls)
{
    const char *paths[] = {tls->certificate, tls->key, tls->authority};
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++) {
        g_autofree char *text = read_pem(paths[i]);
        g_checksum_update(sum, (const guchar *)(text ? text : ""), -1);
    }
    return g_strdup(g_checksum_get_string(sum));
}

grpc_channel_credentials *rpc_client_credentials(const RpcTls *tls, Error *error)
{
    if (is_plain(tls))
        return grpc_insecure_credentials_create();
    if (!check_files(tls, error))
        return NULL;
    g_autofree char *authority = read_pem(tls->authority);
    g_autofree char *key = read_pem(tls->key);
    g_autofree char *certificate = read_pem(tls->certificate);
    grpc_ssl_pem_key_cert_pair pair = {key, certificate};
    return grpc_ssl_credentials_create(authority, key && certificate ? &pair : NULL, NULL, NULL);
}
