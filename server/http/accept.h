/* Choosing a media type by the Accept header (RFC 9110, 12.5.1). */
#pragma once

/* The index of the best of the types, or -1 when the header forbids them all. The first is the
 * default: it is taken if none is named, and gives way to another that is named with equal weight.
 */
int best_media_type(const char *accept, const char *const *types, int count);
