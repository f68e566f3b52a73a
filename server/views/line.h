/* A field along a straight line. */
#pragma once

#include "server/views/body.h"

/* At `count` even points, both ends included. A point outside the body gets NaN. False when memory
 * is short. */
bool sample_line(const drawn_body *body, point from, point to, int count, double *values);
