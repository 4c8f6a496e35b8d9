/* The little XML that S3 and STS answer in. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Called as each element ends, so children come before their parent. `text` is what a leaf holds. */
typedef void XmlVisitor(void *context, const char *parent, const char *element, const char *text);

bool xml_visit(const GString *document, XmlVisitor *visit, void *context);

/* The text of the first element of that name, to be freed with g_free; or NULL. */
char *xml_find(const GString *document, const char *element);

/* Unix seconds for an ISO 8601 time, or 0. */
gint64 xml_time(const char *text);
