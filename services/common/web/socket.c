/* OpenSSL does the handshake within the first reads. It writes with write(), so SIGPIPE must be ignored. */
#include "common/web/socket.h"

#include <errno.h>
#include <glib.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <unistd.h>

Socket socket_open(int fd, SSL_CTX *tls)
{
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (!tls)
        return (Socket){.fd = fd};
    Socket socket = {fd, SSL_new(tls)};
    g_assert(socket.tls);
    SSL_set_mode(socket.tls, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    SSL_set_fd(socket.tls, fd);
    SSL_set_accept_state(socket.tls);
    return socket;
}

void socket_close(Socket *socket)
{
    g_clear_pointer(&socket->tls, SSL_free);
    close(socket->fd);
}

static ssize_t plain_outcome(ssize_t count)
{
    if (count > 0)
        return count;
    return count < 0 && errno == EAGAIN ? SOCKET_WOULD_BLOCK : SOCKET_HAS_ENDED;
}

static ssize_t tls_outcome(const Socket *socket, int count)
{
    if (count > 0)
        return count;
    int reason = SSL_get_error(socket->tls, count);
    ERR_clear_error();
    return reason == SSL_ERROR_WANT_READ || reason == SSL_ERROR_WANT_WRITE ? SOCKET_WOULD_BLOCK : SOCKET_HAS_ENDED;
}

ssize_t socket_read(Socket *socket, uint8_t *bytes, size_t size)
{
    if (!socket->tls)
        return plain_outcome(recv(socket->fd, bytes, size, 0));
    ERR_clear_error();
    return tls_outcome(socket, SSL_read(socket->tls, bytes, (int)MIN(size, INT_MAX)));
}

ssize_t socket_write(Socket *socket, const uint8_t *bytes, size_t size)
{
    if (!socket->tls)
        return plain_outcome(send(socket->fd, bytes, size, MSG_NOSIGNAL));
    ERR_clear_error();
    return tls_outcome(socket, SSL_write(socket->tls, bytes, (int)MIN(size, INT_MAX)));
}

void socket_end_writing(Socket *socket)
{
    if (socket->tls) {
        SSL_shutdown(socket->tls);
        ERR_clear_error();
        g_clear_pointer(&socket->tls, SSL_free);
    }
    shutdown(socket->fd, SHUT_WR);
}
