/* The JSON Schema of a problem document, from the tables that the parser reads. */
#pragma once

#include "host/problem/problem.h"

/* Text to be freed, or NULL when memory is short. */
char *document_schema(const model_schema *const *models);
