#include "machine/fixtures.h"

#include "host/support/text.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

#include <string.h>

bool fixture_assemble(fixture *s, fault *f) {
    const domain *d = &s->domain;
    heat_system *system = &s->system;
    traits kind;
    if (!model_describe(&s->problem, INFINITY, &s->domain, &kind, f) ||
        !model_of(d)->complete(&s->domain, f) ||
        !system_open(system, model_of(d)->equations, d, kind, f))
        return false;
    backend *be = system->be = cpu_backend_open(cpu_tuned_kernels(0), dof_count(d), 1);
    vector scratch = be ? be->ops->vectors_new(be, 1) : NULL;
    if (!scratch || !(s->b = array_new(dof_count(d), sizeof(double))))
        return OUT_OF_MEMORY(f);
    if (!kind.is_thermal)
        return memcpy(s->b, system->rhs, dof_count(d) * sizeof(double));
    return system->ops->jacobian(system, NULL, (linearization){.flow_weight = 1}, f) &&
           system->ops->load(system, 0, 0, scratch, be->ops->share(be, s->b), f);
}

bool fixture_from_text(const char *document, fixture *s, fault *f) {
    *s = (fixture){0};
    return problem_parse(document, strlen(document), model_schemas, &s->problem, f) &&
           fixture_assemble(s, f);
}

void fixture_free(fixture *s) {
    if (s->system.be)
        s->system.be->ops->close(s->system.be);
    system_close(&s->system);
    array_free(s->b);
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

bool fixture_heat_sink(int cells, int order, fixture *s, fault *f) {
    char text[1024];
    text_format(text, sizeof text,
                "{'model': {'type': 'blocks', 'order': %d, 'materials': {'metal': {'conductivity': "
                "200}, 'paste': {'conductivity': 2}}, 'blocks': ["
                "{'material': 'paste', 'x': [0, 1], 'y': [0, 1], 'z': [-0.01, 0]}, "
                "{'material': 'metal', 'x': [0, 1], 'y': [0, 1], 'z': [0, 0.1]}, "
                "{'material': 'metal', 'x': [0, 0.1], 'y': [0, 1], 'z': [0.1, 0.5]}, "
                "{'material': 'metal', 'x': [0.6, 0.7], 'y': [0.2, 0.9], 'z': [0.1, 0.4]}], "
                "'mesh': {'size': %g}, 'boundaries': ["
                "{'name': 'a', 'from': [0, 0, -0.01], 'to': [0.6, 1, -0.01], 'temperature': 350}, "
                "{'name': 'b', 'from': [0, 0, 0.1], 'to': [1, 1, 0.5], 'convection': {'h': 90, "
                "'temperature': 300}}]}}",
                order, 1.0 / cells);
    return from_single_quotes(text, s, f);
}

static bool nonlinear_solid(int order, int cells, fixture *s, fault *f) {
    char text[1200];
    text_format(
        text, sizeof text,
        "{'model': {'type': 'blocks', 'order': %d, 'materials': {"
        "'a': {'conductivity': {'table': [[1, 9], [90, 2], [400, 30]]}, 'density': 2, "
        "'specific_heat': {'table': [[10, 5], [200, 90], [300, 4]]}}, "
        "'b': {'conductivity': {'x': 3, 'y': {'table': [[0, 1], [500, 8]]}, 'z': 2, 'xz': 1}, "
        "'density': 3, 'specific_heat': 9, 'power': 900}}, "
        "'blocks': [{'material': 'a', 'x': [1, 2], 'y': [0, 0.2], 'z': [0, 0.1]}, {'material': "
        "'b', 'x': [2, 3], 'y': [0, 0.1], 'z': [0, 0.1]}], 'mesh': {'size': %g}, "
        "'contacts': [{'from': [2, 0, 0], 'to': [2, 0.1, 0.1], 'resistance': 0.1}], 'boundaries': ["
        "{'name': 'a', 'from': [1, 0, 0], 'to': [1, 0.2, 0.1], 'temperature': 300}, "
        "{'name': 'b', 'from': [1, 0, 0], 'to': [3, 0, 0.1], 'heat_flux': 50, 'convection': {'h': "
        "9, 'temperature': 400}, 'radiation': {'emissivity': 1, 'temperature': 500}}]}, "
        "'analysis': {'type': 'transient', 'initial_temperature': 300, 'end_time': 1}}",
        order, 2.0 * order / cells);
    return from_single_quotes(text, s, f);
}

/* A contact along part of a grid line makes the cells a list. */
bool fixture_nonlinear(fixture_kind kind, int cells, fixture *s, fault *f) {
    if (kind >= WITH_SOLID_GRID)
        return nonlinear_solid(kind == WITH_SECOND_ORDER ? 2 : 1, cells, s, f);
    char text[1200];
    text_format(text, sizeof text,
                "{'model': {'type': 'blocks', 'coordinates': 'axisymmetric', 'discretization': "
                "'%s', 'materials': {"
                "'a': {'conductivity': {'table': [[1, 9], [90, 2], [400, 30]]}, 'density': 2, "
                "'specific_heat': {'table': [[10, 5], [200, 90], [300, 4]]}}, "
                "'b': {'conductivity': {'x': 3, 'y': {'table': [[0, 1], [500, 8]]}}, 'density': 3, "
                "'specific_heat': 9, 'heat_source': {'formula': '900*x'}}}, "
                "'blocks': [{'material': 'a', 'x': [1, 2], 'y': [0, 1]}, {'material': 'b', 'x': "
                "[2, 3], 'y': [0, 0.6]}], 'mesh': {'size': %g}, "
                "'contacts': [{'from': [2, 0], 'to': [2, %g], 'resistance': 0.1}], 'boundaries': ["
                "{'name': 'a', 'from': [1, 0], 'to': [1, 1], 'temperature': 300}, {'name': 'b', "
                "'from': [1, 0], 'to': [3, 0], "
                "'heat_flux': 50, 'convection': {'h': 9, 'temperature': 400}, 'radiation': "
                "{'emissivity': 1, 'temperature': 500}}]}, "
                "'analysis': {'type': 'transient', 'initial_temperature': 300, 'end_time': 1}}",
                kind == WITH_CONTROL_VOLUMES ? "control_volume" : "fem", 2.0 / cells,
                kind == WITH_LISTED_CELLS ? 0.3 : 0.6);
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

bool fixture_lattice(int side, uint64_t seed, csr *a) {
    const int rows = side * side;
    if (!csr_init(a, rows, 5 * rows))
        return false;
    for (int i = 0, count = 0; i < rows; a->start[++i] = count) {
        const int near[] = {i - side, i % side > 0 ? i - 1 : -1, i, (i + 1) % side > 0 ? i + 1 : -1,
                            i + side};
        double sum = 0.01;
        for (const int *j = near; j < near + 5; j++) {
            if (*j < 0 || *j >= rows)
                continue;
            a->column[count] = *j;
            a->value[count] = *j < i   ? a->value[csr_find(a, *j, i)]
                              : *j > i ? random_signed(&seed) - 1.5
                                       : 0;
            sum -= a->value[count++];
        }
        a->start[i + 1] = count;
        a->value[csr_find(a, i, i)] = sum;
    }
    return true;
}
