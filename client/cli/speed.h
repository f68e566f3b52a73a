/* How fast a proven GPU is: each kernel against the bandwidth, and whole solves against peers. */
#pragma once

#include "machine/gpu.h"

enum { MAX_SPEED_ROWS = 16 };

typedef struct {
    const char *name;
    double seconds;
    double bytes;    /* that a kernel, or plain CG, must move */
    long iterations; /* of a solve */
} speed_row;

typedef struct {
    int count;
    speed_row row[MAX_SPEED_ROWS];
} speed_table;

/* The first row is the driver's own copy. */
bool measure_kernels(const gpu *g, speed_table *table, fault *f);
bool measure_solves(const gpu *g, int cores, speed_table *table, fault *f);

/* The seconds that one launch of a kernel takes, in a long series. NaN on a failure. */
double measure_launch(const gpu *g);
