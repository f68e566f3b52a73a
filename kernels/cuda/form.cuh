// A weak form on the device, with its elements in colours. No two of one colour share a node, so
// their threads add to the rows with no atomics, and the sums are the same in every run.
#pragma once

#include "kernels/cuda/backend.cuh"

// Element k of a run. On a grid it stands for a warp, which takes every other cell from there.
struct work_item {
    int run, k;
};

struct colour {
    const work_item *item;
    size_t threads;
    bool on_grid, is_large; // the second for the kernels with more room
};

// The room of the two copies of the element loop, in nodes and in points.
constexpr int SMALL_ELEMENT = 4, LARGE_NODES = 10, LARGE_POINTS = 14;

// What a pass points to. Its pointers are the device's.
struct pass_tables {
    weak_form form;
    assembly pass;
    grid_layout layout;
    strip_layout strips;
    block_table blocks;
    matrix_target target;
    stencil grid;
    nonsymmetric_stencil whole_grid;
    strip_matrix strip_matrices[2];
    csr rows[2];
};

struct device_form : possession {
    bool fits_kernels = true, has_large = false, is_coloured = false;
    std::vector<colour> colours;
    size_t sets = 0, terms = 0;
    pass_tables *tables = nullptr;
    element_set *set = nullptr;
    weak_term *term = nullptr;
    spline *splines = nullptr; // for each parameter of each term
    run_totals *totals = nullptr;
    double *reactions = nullptr;
    bool *done = nullptr; // by dof, for bending steps

    device_form(cuda_backend &be, const weak_form *host);

    // False if it would take too many.
    bool find_colours(cuda_backend &be, const weak_form &host);
    // Brings the terms that have a weight up to date, and begins the tables of a pass.
    pass_tables refresh(cuda_backend &be, const weak_form &host, const double *weight) const;
};

// NULL if it is not possible. Only what adds to rows needs colours. May throw std::bad_alloc.
device_form *form_on_device(cuda_backend &be, const weak_form *host, bool in_colours);

// Calls visit(run) with this thread's element as a run of its own, if it has one.
template <class Visit>
static __device__ __forceinline__ void with_element(const weak_form &form, const colour &c,
                                                    Visit visit) {
    if (first_entry() >= c.threads)
        return;
    const work_item item = c.item[c.on_grid ? first_entry() / WARP : first_entry()];
    const int k = item.k + (c.on_grid ? 2 * static_cast<int>(first_entry() % WARP) : 0);
    element_run run = form.run[item.run];
    if (k >= run.count)
        return;
    run.first += k;
    run.count = 1;
    run.row += k;
    run.corner[ALONG_ROWS] += k * run.size[ALONG_ROWS];
    for (int &start : run.start)
        start += k;
    visit(run);
}

constexpr unsigned ELEMENT_THREADS = 128;

template <class Kernel, class... Arguments>
void launch_threads(cuda_backend &be, Kernel kernel, size_t threads, Arguments... arguments) {
    be.launch_blocks(kernel, static_cast<unsigned>(threads / ELEMENT_THREADS + 1), ELEMENT_THREADS,
                     arguments...);
}

// The vectors of a pass.
struct pass_vectors {
    const double *u, *datum;
    double *residual;
};

// With a colour, it adds that colour's elements to the residual, the matrix or the reactions. With
// none, it finds the totals of all the runs, a thread for each.
using element_launcher = void(cuda_backend &be, const pass_tables *tables, pass_vectors v,
                              const colour *c, size_t runs);
element_launcher launch_small_elements, launch_large_elements;
