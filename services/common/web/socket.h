/* A connection's bytes, plain or through TLS. Nothing here blocks. */
#pragma once

#include <openssl/ssl.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int fd;
    SSL *tls; /* may be NULL */
} Socket;

enum { SOCKET_WOULD_BLOCK = 0, SOCKET_HAS_ENDED = -1 };

/* Takes the descriptor. `tls` may be NULL. */
Socket socket_open(int fd, SSL_CTX *tls);
void socket_close(Socket *socket);

/* Both return a count of bytes, or one of the two above. */
ssize_t socket_read(Socket *socket, uint8_t *bytes, size_t size);
ssize_t socket_write(Socket *socket, const uint8_t *bytes, size_t size);

/* Tells the peer that nothing more comes. What is read from then on is not decrypted. */
void socket_end_writing(Socket *socket);
