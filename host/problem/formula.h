/* Formulas, by muParser. One sees its variables and the mathematical functions, and nothing else.
 */
#pragma once

#include "host/problem/expression.h"
#include "host/problem/property.h"
#include "host/problem/schema.h"

/* Sets v->formula, even when it is then refused, and v->depends. */
bool formula_compile(reader *in, const field *spec, const char *text, varying *v);
void formula_free(struct formula *formula);

/* Its value h becomes that of a film with this resistance in series. */
void formula_add_resistance(struct formula *formula, double resistance);

bool formula_allows(const struct formula *formula, double value);

/* A value outside the field's range is noted as the place's error, and returned all the same. */
double formula_at(struct formula *formula, const place *at);

formula_bounds bound_formula(const struct formula *formula, const interval variable[VARIABLES]);
bool formula_has(const struct formula *formula, int variable);
