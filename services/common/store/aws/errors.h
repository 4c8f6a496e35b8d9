/* What the error replies of S3 and STS mean. */
#pragma once

#include "common/http.h"

/* Fails with the reply's status, code and message. */
void aws_error(const HttpReply *reply, Error *error);

/* For HttpRequest: the codes that AWS's SDKs try again after, whatever the status. */
bool aws_is_transient(const HttpReply *reply);

/* Whether newer credentials might be taken. A reply to HEAD has no body, and so leaves that open. */
bool aws_may_want_new_credentials(const HttpReply *reply);

/* The bucket's region, if the reply names it; or NULL. Free it with g_free. */
char *aws_bucket_region(const HttpReply *reply);
