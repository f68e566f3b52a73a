/* Answering with a file of a job's, or with the part that a Range header asks for. The length is
 * always sent, so that a client can tell a download that was cut short. */
#pragma once

#include "server/http/request.h"

/* Takes over the file. */
handled reply_file(request *r, const char *content_type, int file);
