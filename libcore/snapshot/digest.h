/* SHA-256, which names objects and snapshots. */
#pragma once

#include "base/error.h"

enum { DIGEST_DIGITS = 64 };

typedef struct {
    char hex[DIGEST_DIGITS + 1];
} Digest;

typedef struct evp_md_ctx_st Hasher;

Hasher *hasher_new(void);
void hasher_add(Hasher *hasher, const void *bytes, size_t size);
/* Also frees the hasher. */
Digest hasher_finish(Hasher *hasher);

Digest digest_of(const void *bytes, size_t size);
Digest digest_of_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Of an open file, from its first byte to its last. */
bool digest_of_file(int file, Digest *digest, Error *error);
bool digest_of_path(const char *path, Digest *digest, Error *error);

/* Whether `text` is exactly that many lower-case hexadecimal digits. */
bool is_hex(const char *text, size_t digits);
