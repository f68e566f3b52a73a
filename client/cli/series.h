#pragma once

#include <stdio.h>

/* A ParaView series of the files STEM_0.vtu, STEM_1.vtu and so on. */
void write_series(const char *stem, const double *times, size_t count, FILE *out);
