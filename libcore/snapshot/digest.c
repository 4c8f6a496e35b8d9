#include "snapshot/digest.h"

#include <errno.h>
#include <glib.h>
#include <openssl/evp.h>
#include <unistd.h>

#include "snapshot/file.h"

static const char hex_digits[] = "0123456789abcdef";

Hasher *hasher_new(void)
{
    Hasher *hasher = EVP_MD_CTX_new();
    if (!hasher || !EVP_DigestInit_ex(hasher, EVP_sha256(), NULL))
        g_error("OpenSSL offers no SHA-256");
    return hasher;
}

void hasher_add(Hasher *hasher, const void *bytes, size_t size)
{
    EVP_DigestUpdate(hasher, bytes, size);
}

Digest hasher_finish(Hasher *hasher)
{
    unsigned char raw[DIGEST_DIGITS / 2];
    EVP_DigestFinal_ex(hasher, raw, NULL);
    EVP_MD_CTX_free(hasher);
    Digest digest = {0};
    for (size_t i = 0; i < sizeof raw; i++) {
        digest.hex[2 * i] = hex_digits[raw[i] >> 4];
        digest.hex[2 * i + 1] = hex_digits[raw[i] & 15];
    }
    return digest;
}

Digest digest_of(const void *bytes, size_t size)
{
    Hasher *hasher = hasher_new();
    hasher_add(hasher, bytes, size);
    return hasher_finish(hasher);
}

Digest digest_of_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return digest_of(text, strlen(text));
}

bool digest_of_file(int file, Digest *digest, Error *error)
{
    Hasher *hasher = hasher_new();
    char buffer[1 << 16];
    ssize_t got;
    for (off_t at = 0; (got = pread(file, buffer, sizeof buffer, at)) > 0; at += got)
        hasher_add(hasher, buffer, (size_t)got);
    int cause = errno;
    *digest = hasher_finish(hasher);
    return got == 0 || FAIL(error, ULTRA_IO, "cannot read: %s", g_strerror(cause));
}

bool digest_of_path(const char *path, Digest *digest, Error *error)
{
    uint64_t size;
    int file = file_open(path, &size, error);
    if (file < 0)
        return false;
    bool ok = digest_of_file(file, digest, error) || FAIL_IN(error, "%s", path);
    close(file);
    return ok;
}

bool is_hex(const char *text, size_t digits)
{
    return strspn(text, hex_digits) == digits && text[digits] == '\0';
}
