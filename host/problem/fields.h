/* The parts of the document's schema that its files share. */
#pragma once

#include "host/problem/problem.h"
#include "host/problem/schema.h"

/* The ranges are far wider than nature's, and keep every coefficient within the range of float. */
#define A_LENGTH .kind = &quantity_length, .least = 1e-9, .most = 1e4
#define A_COORDINATE .kind = &quantity_length, .least = -1e4, .most = 1e4
#define A_TEMPERATURE .kind = &quantity_temperature, .least = 0, .most = 1e8

extern const field material_fields[], condition_fields[], finned_tube_fields[];

field_reader read_condition, read_solver;

/* For a key that was read already, such as a model's `type`. */
field_reader read_nothing;

bool condition_anchors(const condition *c);
bool check_finned_tube(finned_tube *tube, fault *f);
