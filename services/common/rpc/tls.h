/* TLS and mutual TLS, for servers and clients. */
#pragma once

#include "base/error.h"

/* PEM files. With none of them, the connection is plain. */
typedef struct {
    const char *certificate, *key; /* our own; a server reads them again every second */
    const char *authority;         /* signs the other side's; a server that has one demands client certificates */
} RpcTls;

/* Rows for a table of flags. */
// clang-format off
#define RPC_SERVER_TLS_FLAGS(tls) \
    {"tls-cert", "FILE", "serve TLS with this certificate chain (PEM)", .text = &(tls).certificate}, \
    {"tls-key", "FILE", "the certificate's private key (PEM)", .text = &(tls).key}, \
    {"tls-client-ca", "FILE", "demand client certificates that this authority signed", .text = &(tls).authority}
#define RPC_CLIENT_TLS_FLAGS(tls) \
    {"tls-ca", "FILE", "use TLS, and trust servers that this authority signed", .text = &(tls).authority}, \
    {"tls-client-cert", "FILE", "the certificate chain to show to the server (PEM)", .text = &(tls).certificate}, \
    {"tls-client-key", "FILE", "that certificate's private key (PEM)", .text = &(tls).key}
// clang-format on

/* Both check the files first, and return NULL on failure. The caller releases the credentials. */
struct grpc_server_credentials *rpc_server_credentials(const RpcTls *tls, Error *error);
struct grpc_channel_credentials *rpc_client_credentials(const RpcTls *tls, Error *error);

/* OpenSSL's SSL_CTX for a server that is not gRPC's, or NULL. */
struct ssl_ctx_st *rpc_tls_context(const RpcTls *tls, Error *error);

/* A text that changes when one of the files does. The caller frees it. */
char *rpc_tls_stamp(const RpcTls *tls);
