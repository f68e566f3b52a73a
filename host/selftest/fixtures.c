#include "host/selftest/fixtures.h"

#include "host/support/text.h"

#include <string.h>

bool fixture_assemble(fixture *s, fault *f) {
    traits kind;
    return model_describe(&s->problem, &s->domain, &kind, f) &&
           model_of(&s->domain)->complete(&s->domain, f) &&
           equations_init(&s->eq, &s->domain, kind, 1, f) &&
           (s->domain.shape == SHAPE_ROWS ||
            equations_assemble(&s->eq, (instant){.flow_weight = 1}, f));
}

bool fixture_from_text(const char *document, fixture *s, fault *f) {
    *s = (fixture){0};
    return problem_parse(document, strlen(document), model_schemas, &s->problem, f) &&
           fixture_assemble(s, f);
}

void fixture_free(fixture *s) {
    equations_free(&s->eq);
    model_release(&s->domain);
    problem_free(&s->problem);
}

static bool from_single_quotes(char *text, fixture *s, fault *f) {
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    return fixture_from_text(text, s, f);
}

bool fixture_tube(struct tube_divisions cells, bool fixed_outside, fixture *s, fault *f) {
    char text[1024];
    text_format(text, sizeof text,
                "{'model': {'type': 'finned_tube', 'geometry': {'inner_radius': 0.015, "
                "'outer_radius': 0.02, 'layer_thickness': 0.0005, 'fin_radius': 0.04, "
                "'fin_thickness': 0.002, 'fin_pitch': 0.01}, "
                "'materials': {'tube': {'conductivity': 44}, 'fin': {'conductivity': 44}, 'layer': "
                "{'conductivity': 0.5}}, 'inside': {'convection': {'h': 2000, 'temperature': "
                "673.15}}, 'outside': %s, "
                "'mesh': {'divisions': {'wall': %ld, 'layer': %ld, 'fin': %ld, "
                "'fin_half_thickness': %ld, 'half_gap': %ld}}}}",
                fixed_outside ? "{'temperature': 873.15}"
                              : "{'convection': {'h': 60, 'temperature': 873.15}}",
                cells.wall, cells.layer, cells.fin, cells.fin_half_thickness, cells.half_gap);
    return from_single_quotes(text, s, f);
}

bool fixture_plate(int length, fixture *s, fault *f) {
    char text[512];
    text_format(
        text, sizeof text,
        "{'model': {'type': 'peridynamic', 'conductivity': 2, 'spacing': 1, 'horizon': 2, 'boxes': "
        "[{'min': [0, 0, 0], 'max': [%d, 7, 3]}], 'holes': [{'center': [5, 3], 'radius': 1}], "
        "'cracks': [{'from': [8, -1], 'to': [8, 3]}], 'boundaries': [{'name': 'end', 'min': [0, 0, "
        "0], 'max': [1, 7, 3], 'temperature': 300}]}}",
        length);
    return from_single_quotes(text, s, f);
}

bool fixture_sparse(int rows, uint64_t seed, csr *a) {
    enum { REACH = 40 };
    if (!csr_init(a, rows, rows * (2 * REACH + 1)))
        return false;
    int count = 0;
    for (int i = 0; i < rows; i++) {
        double density = i % 97 == 5 ? 1 : 0.1 * fabs(random_signed(&seed)), sum = 0;
        int diagonal = 0;
        for (int j = i < REACH ? 0 : i - REACH; j <= i + REACH && j < rows; j++) {
            if (j != i && fabs(random_signed(&seed)) > density)
                continue;
            diagonal = j == i ? count : diagonal;
            a->column[count] = j;
            a->value[count] = random_signed(&seed);
            sum += fabs(a->value[count++]);
        }
        a->value[diagonal] = sum + 0.25;
        a->start[i + 1] = count;
    }
    return true;
}
