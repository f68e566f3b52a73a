/* Numbers in a query or a header. */
#pragma once

#include <stdbool.h>

/* False when the text is no number in that range. "" leaves `value` alone. */
bool whole_number(const char *text, long least, long most, long *value);

/* False unless the text is just so many finite numbers. */
bool numbers_by_commas(const char *text, double *values, int count);
