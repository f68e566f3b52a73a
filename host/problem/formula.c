#include "host/problem/formula.h"

#include "host/support/text.h"

#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

struct formula {
    muParserHandle_t parser;
    place now;
    const field *spec;
    unsigned depends;
    char pointer[POINTER_SIZE];
};

static void define_names(struct formula *e, unsigned allowed) {
    if (allowed & OF_PLACE) {
        mupDefineVar(e->parser, "x", &e->now.x);
        mupDefineVar(e->parser, "r", &e->now.x);
        mupDefineVar(e->parser, "y", &e->now.y);
        mupDefineVar(e->parser, "z", &e->now.y);
    }
    if (allowed & OF_TIME)
        mupDefineVar(e->parser, "t", &e->now.time);
    if (allowed & OF_TEMPERATURE)
        mupDefineVar(e->parser, "T", &e->now.temperature);
    mupClearConst(e->parser); /* its own pi has only 13 digits */
    mupDefineConst(e->parser, "pi", M_PI);
    mupDefineConst(e->parser, "e", M_E);
    mupDefineFun1(e->parser, "log", log, 1);
    mupDefineFun1(e->parser, "erf", erf, 1);
    mupDefineFun1(e->parser, "erfc", erfc, 1);
    mupDefineFun1(e->parser, "floor", floor, 1);
    mupDefineFun2(e->parser, "mod", fmod, 1);
    mupDefineFun2(e->parser, "pow", pow, 1);
}

/* What muParser would take in a sense that was not meant. */
static const char *misuse_in(const char *text) {
    if (strstr(text, "**"))
        return "a power is written with ^";
    for (const char *c = text; *c; c++) {
        if (*c == '=' && c[1] != '=' && (c == text || !strchr("<>=!", c[-1])))
            return "it is only the right-hand side, with no =";
        if ((unsigned char)*c > '~' || *c == '"')
            return "it may hold only names, numbers and operators in ASCII";
    }
    return NULL;
}

static unsigned dependence_of(struct formula *e) {
    unsigned depends = FORMULA;
    for (int k = mupGetExprVarNum(e->parser) - 1; k >= 0; k--) {
        const char *name = NULL;
        double *variable = NULL;
        mupGetExprVar(e->parser, (unsigned)k, &name, &variable);
        depends |= variable == &e->now.time          ? OF_TIME
                   : variable == &e->now.temperature ? OF_TEMPERATURE
                                                     : OF_PLACE;
    }
    return depends;
}

bool formula_compile(reader *in, const field *spec, const char *text, varying *v) {
    const unsigned allowed = spec->may_vary & ~in->fixed_in;
    if (strlen(text) > MAX_FORMULA_BYTES)
        return COMPLAIN(in, "is longer than the limit of %d bytes.", MAX_FORMULA_BYTES);
    if (++in->formulas > MAX_FORMULAS)
        return COMPLAIN(in, "is past the limit of %d formulas in a document.", MAX_FORMULAS);
    if (misuse_in(text))
        return COMPLAIN(in, "cannot be read: %s.", misuse_in(text));
    struct formula *e = v->formula = calloc(1, sizeof *e);
    if (!e || !(e->parser = mupCreate(muBASETYPE_FLOAT)))
        return OUT_OF_MEMORY(in->f);
    e->spec = spec;
    text_format(e->pointer, sizeof e->pointer, "%s", in->pointer);
    define_names(e, allowed);
    mupSetExpr(e->parser, text);
    int results = 0;
    (void)mupEvalMulti(e->parser, &results);
    if (mupError(e->parser))
        return COMPLAIN(in, "cannot be read: %s Its variables are%s%s%s, all in SI.",
                        excerpt_of(mupGetErrorMsg(e->parser)).text,
                        allowed & OF_PLACE ? " x y (or r z)" : "", allowed & OF_TIME ? " t" : "",
                        allowed & OF_TEMPERATURE ? " T" : "");
    if (results != 1)
        return COMPLAIN(in, "cannot be read: numbers take a decimal point, and no commas.");
    v->depends = e->depends = dependence_of(e);
    return true;
}

void formula_free(struct formula *formula) {
    if (formula && formula->parser)
        mupRelease(formula->parser);
    free(formula);
}

static void note_trouble(const struct formula *e, double value, const place *at) {
    char where[160] = "";
    if (e->depends & OF_PLACE)
        text_append(where, sizeof where, " at (%g, %g) m", at->x, at->y);
    if (e->depends & OF_TIME)
        text_append(where, sizeof where, " at t = %g s", at->time);
    if (e->depends & OF_TEMPERATURE)
        text_append(where, sizeof where, " at T = %g K", at->temperature);
    reader in = {&at->trouble->why};
    text_format(in.pointer, sizeof in.pointer, "%s", e->pointer);
    complain(&in, "gives %s%s; %s must be %sfrom %g to %g %s.",
             isnan(value) ? "NaN" : numeral_of(value).text, where, e->spec->kind->noun,
             e->spec->least > 0 ? "positive, " : "", e->spec->least, e->spec->most,
             e->spec->kind->si_unit);
    at->trouble->found = true;
}

double formula_at(struct formula *formula, const place *at) {
    formula->now = *at;
    const double value = mupEval(formula->parser);
    const field *spec = formula->spec;
    /* A formula may pass through all that lies between zero and the least constant. */
    bool in_range = value <= spec->most && value >= (spec->or_zero ? 0 : spec->least);
    if (!in_range && at->trouble && !at->trouble->found)
        note_trouble(formula, value, at);
    return value;
}
