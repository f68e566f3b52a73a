/* The JSON Schema of a problem document, from the tables that the parser reads. */
#pragma once

/* Text to be freed, or NULL when memory is short. */
char *document_schema(void);
