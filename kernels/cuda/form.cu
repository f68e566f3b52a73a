#include "kernels/cuda/form.cuh"

#include <algorithm>
#include <cstring>

namespace {

// A hub of a network would take a colour, and so a launch, for each of its links.
constexpr int MOST_COLOURS = 128, GRID_COLOURS = 8;

bool is_large(const element_basis &basis) {
    return basis.nodes > SMALL_ELEMENT || basis.points > SMALL_ELEMENT;
}

// By the parities of its line, its plane and its row.
void colour_grid_run(const weak_form &form, int index, std::vector<work_item> *of_colour) {
    const element_run &run = form.run[index];
    const int plane =
        form.strips ? form.strips->position[run.start[0] / STRIP].at[ALONG_PLANES] : 0;
    for (int first = 0; first < 2; first++)
        for (int k = first; k < run.count; k += 2 * WARP)
            of_colour[run.line % 2 + 2 * (plane % 2) + 4 * ((run.row + first) % 2)].push_back(
                {index, k});
}

// The colours that each node has, a bit for each, in two words.
struct node_colours {
    uint64_t *word[MOST_COLOURS / 64];
};

// On a grid only the faces are listed, so most nodes need not be cleared.
node_colours no_colours(cuda_backend &be, const weak_form &form) {
    const node_colours at = {{reinterpret_cast<uint64_t *>(cuda_host_vector(&be, HOST_FIELD)),
                              reinterpret_cast<uint64_t *>(cuda_host_vector(&be, HOST_RESIDUAL))}};
    const bool on_grid = form.layout || form.strips;
    for (uint64_t *word : at.word) {
        if (be.ok() && !on_grid)
            memset(word, 0, form.dofs * sizeof *word);
        for (size_t r = 0; be.ok() && on_grid && r < form.runs; r++) {
            const element_run &run = form.run[r];
            const element_set &set = form.set[run.set];
            for (int n = 0; set.dof && n < run.count * set.basis->nodes; n++)
                word[set.dof[static_cast<size_t>(run.first) * set.basis->nodes + n]] = 0;
        }
    }
    return at;
}

// Each element takes the first colour that none of its nodes has. False if there is none.
bool colour_listed_run(const weak_form &form, int index, node_colours at,
                       std::vector<work_item> *of_colour) {
    const element_run &run = form.run[index];
    const int nodes = form.set[run.set].basis->nodes;
    const int *dof = form.set[run.set].dof + static_cast<size_t>(run.first) * nodes;
    for (int k = 0; k < run.count; k++, dof += nodes) {
        uint64_t used = ~uint64_t{0};
        int w = -1;
        while (~used == 0) {
            if (++w == MOST_COLOURS / 64)
                return false;
            used = 0;
            for (int i = 0; i < nodes; i++)
                used |= at.word[w][dof[i]];
        }
        const int bit = __builtin_ctzll(~used);
        for (int i = 0; i < nodes; i++)
            at.word[w][dof[i]] |= uint64_t{1} << bit;
        of_colour[64 * w + bit].push_back({index, k});
    }
    return true;
}

// Of an array whose changes only a comparison can show. Those are of surfaces and splines, and
// small.
template <class T> T *watched(cuda_backend &be, const T *host, size_t count) {
    if (!host)
        return nullptr;
    twin &own = be.twin_of(host, count * sizeof(T));
    const auto *bytes = reinterpret_cast<const char *>(host);
    if (own.seen.empty() || memcmp(own.seen.data(), bytes, own.bytes) != 0) {
        own.seen.assign(bytes, bytes + own.bytes);
        be.copy(own.device, host, own.bytes, cudaMemcpyHostToDevice);
    }
    return static_cast<T *>(own.device);
}

const double *values_of(cuda_backend &be, const term_parameter &p, size_t count) {
    return p.values && p.context ? be.revised(p.values, count, p.revision)
                                 : watched(be, p.values, count);
}

element_set upload_set(cuda_backend &be, element_set set, size_t dofs) {
    const auto count = static_cast<size_t>(set.count),
               nodes = count * static_cast<size_t>(set.basis->nodes);
    set.basis = be.constant(set.basis, 1);
    set.dof = be.constant(set.dof, nodes);
    set.coordinates =
        be.constant(set.coordinates, MAX_DIMENSION * (set.coordinates_by_dof ? dofs : nodes));
    set.coverage = be.constant(set.coverage, count);
    set.least_size = be.constant(set.least_size, count);
    set.position = nullptr; // a search moves less memory
    return set;
}

// `splines` receives those of its parameters, which will lie at `on_device`.
weak_term upload_term(cuda_backend &be, weak_term t, const element_set &set, bool has_weight,
                      spline *splines, const spline *on_device) {
    const auto count = static_cast<size_t>(set.count);
    t.share = has_weight ? watched(be, t.share, count) : nullptr;
    for (int n = 0; n < MAX_PARAMETERS; n++) {
        term_parameter &p = t.parameter[n];
        if (const spline *own = p.of_temperature) {
            splines[n] = {own->pieces, watched(be, own->piece, static_cast<size_t>(own->pieces))};
            p.of_temperature = on_device + n;
        }
        p.values = has_weight ? values_of(be, p,
                                          count * static_cast<size_t>(t.lumped ? set.basis->nodes
                                                                               : set.basis->points))
                              : nullptr;
        p.on_host = nullptr;
        p.context = nullptr;
    }
    return t;
}

} // namespace

bool device_form::find_colours(cuda_backend &be, const weak_form &host) {
    if (std::exchange(is_coloured, true))
        return !colours.empty();
    // Those of a grid, and then those of small and of large listed elements.
    std::vector<std::vector<work_item>> items(GRID_COLOURS + 2 * MOST_COLOURS);
    const node_colours at = no_colours(be, host);
    for (int r = 0; be.ok() && static_cast<size_t>(r) < host.runs; r++) {
        const element_set &own = host.set[host.run[r].set];
        if (!own.dof)
            colour_grid_run(host, r, items.data());
        else if (!colour_listed_run(
                     host, r, at, &items[GRID_COLOURS + (is_large(*own.basis) ? MOST_COLOURS : 0)]))
            return false;
    }
    for (size_t c = 0; c < items.size(); c++) {
        const bool on_grid = c < GRID_COLOURS;
        if (!items[c].empty())
            colours.push_back(
                {be.upload(items[c]), items[c].size() * (on_grid ? WARP : 1), on_grid,
                 on_grid ? host.strips != nullptr : c >= GRID_COLOURS + MOST_COLOURS});
    }
    return !colours.empty();
}

device_form::device_form(cuda_backend &be, const weak_form *host) {
    for (const element_run *run = host->run; run < host->run + host->runs; run++) {
        const element_set &own = host->set[run->set];
        sets = std::max(sets, static_cast<size_t>(run->set) + 1);
        terms =
            std::max(terms, static_cast<size_t>(own.first_term) + static_cast<size_t>(own.terms));
        has_large |= is_large(*own.basis);
        fits_kernels &= own.basis->nodes <= LARGE_NODES && own.basis->points <= LARGE_POINTS;
    }
    if (!fits_kernels)
        return;
    tables = be.zeros<pass_tables>(1);
    set = be.zeros<element_set>(sets);
    term = be.zeros<weak_term>(terms);
    splines = be.zeros<spline>(terms * MAX_PARAMETERS);
    totals = be.zeros<run_totals>(host->runs);
    reactions = be.zeros<double>(host->constraints);
}

pass_tables device_form::refresh(cuda_backend &be, const weak_form &host,
                                 const double *weight) const {
    std::vector<element_set> own_sets(sets);
    std::vector<weak_term> own_terms(terms);
    std::vector<spline> own_splines(terms * MAX_PARAMETERS);
    for (size_t s = 0; s < sets; s++) {
        const element_set &from = host.set[s];
        if (from.count == 0)
            continue;
        own_sets[s] = upload_set(be, from, host.dofs);
        for (auto k = static_cast<size_t>(from.first_term),
                  end = k + static_cast<size_t>(from.terms);
             k < end; k++)
            own_terms[k] =
                upload_term(be, host.term[k], from, weight[host.term[k].group] != 0,
                            &own_splines[k * MAX_PARAMETERS], splines + k * MAX_PARAMETERS);
    }
    be.rewrite(set, own_sets.data(), sets);
    be.rewrite(term, own_terms.data(), terms);
    be.rewrite(splines, own_splines.data(), own_splines.size());

    pass_tables t = {};
    t.form = host;
    t.form.set = set;
    t.form.term = term;
    t.form.run = be.constant(host.run, host.runs);
    t.form.constrained = be.constant(host.constrained, host.constraints);
    t.form.constraint_of = be.constant(host.constraint_of, host.dofs);
    if (host.layout) {
        t.layout = *host.layout;
        t.layout.line =
            be.constant(host.layout->line - 1, static_cast<size_t>(host.layout->lines) + 2);
        t.layout.line += t.layout.line != nullptr;
        t.form.layout = &tables->layout;
    }
    if (host.strips) {
        t.strips = {host.strips->size, host.strips->strips, nullptr,
                    be.constant(host.strips->position, static_cast<size_t>(host.strips->strips)),
                    nullptr};
        t.form.strips = &tables->strips;
    }
    return t;
}

device_form *form_on_device(cuda_backend &be, const weak_form *host, bool in_colours) {
    device_form *&own = be.forms[host->run];
    own = own ? own : be.make<device_form>(host);
    const bool is_possible = own->fits_kernels && (!in_colours || own->find_colours(be, *host));
    return is_possible && be.ok() ? own : nullptr;
}
