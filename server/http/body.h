/* A request's body: kept within the limits, and unpacked if it is compressed. */
#pragma once

#include "server/http/request.h"

/* What cannot be kept is only counted. */
void body_add(request *r, const char *data, size_t length);
/* When the body is whole. When that is false, the refusal has been given. */
bool body_finish(request *r, handled *refusal);
void body_free(request *r);

handled reply_too_large(request *r);
