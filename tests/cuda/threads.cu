// Blocks and threads. Blocks run one at a time in shuffled order. A thread runs until it must wait
// at a barrier or a shuffle, and a warp that can go on does so at once, as far ahead of the others
// as CUDA allows. That is the order in which a missing barrier shows.
#include "tests/cuda/shim.cuh"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <numeric>
#include <random>
#include <ucontext.h>
#include <vector>

extern "C" char __start_shim_shared[], __stop_shim_shared[];

namespace {

constexpr unsigned WARP_SIZE = 32, MOST_THREADS = 1024;

using resume_point = std::array<void *, 5>;

struct fiber {
    resume_point resume;
    std::array<char, 48 << 10> stack;
};

struct thread {
    unsigned index;
    fiber *on; // NULL until it has had to wait
};

struct warp {
    std::array<double, WARP_SIZE> offered, exchanged;
    std::vector<thread> waiting;
};

std::minstd_rand generator(2013); // NOLINT(cert-msc32-c,cert-msc51-cpp): a failure must repeat
std::vector<std::unique_ptr<fiber>> fibers;
std::vector<fiber *> idle;
std::vector<thread> ready, at_barrier;
std::array<warp, MOST_THREADS / WARP_SIZE> warps;
const void *barrier_site;
const std::function<void()> *current_kernel;
fiber *running;
resume_point scheduler;
unsigned finished;

// swapcontext makes a system call each time, which would be a hundred times the rest.
__attribute__((noinline, no_sanitize("address", "undefined"))) void jump(void **to) {
    __builtin_longjmp(to, 1);
}

__attribute__((noinline, no_sanitize("address", "undefined"))) void
transfer(void **from, void **to, const ucontext_t *first_entry = nullptr) {
    if (__builtin_setjmp(from) != 0)
        return;
    if (first_entry)
        setcontext(first_entry);
    jump(to);
}

// A fiber runs one new thread after another, until one of them has to wait.
void fiber_main() {
    fiber *self = running;
    for (;;) {
        while (!ready.empty() && !ready.back().on) {
            shim::thread_index.x = ready.back().index;
            ready.pop_back();
            (*current_kernel)();
            finished++;
        }
        idle.push_back(self);
        transfer(self->resume.data(), scheduler.data());
    }
}

void start_fiber() {
    running = fibers.emplace_back(std::make_unique<fiber>()).get();
    ucontext_t entry;
    getcontext(&entry);
    entry.uc_stack = {running->stack.data(), 0, running->stack.size()};
    makecontext(&entry, fiber_main, 0);
    transfer(scheduler.data(), nullptr, &entry);
}

void resume_next() {
    if (ready.back().on) {
        running = ready.back().on;
        shim::thread_index.x = ready.back().index;
        ready.pop_back();
    } else if (idle.empty()) {
        start_fiber();
        return;
    } else {
        running = idle.back();
        idle.pop_back();
    }
    transfer(scheduler.data(), running->resume.data());
}

// Joins a group. The last of `size` to arrive releases them all.
void wait_in(std::vector<thread> &group, size_t size) {
    group.push_back({shim::thread_index.x, running});
    if (group.size() == size) {
        if (size > WARP_SIZE)
            std::shuffle(group.begin(), group.end(), generator);
        ready.insert(ready.end(), group.rbegin(), group.rend());
        group.clear();
    }
    transfer(running->resume.data(), scheduler.data());
}

void run_block() {
    memset(__start_shim_shared, 0xFF,
           static_cast<size_t>(__stop_shim_shared - __start_shim_shared));
    for (unsigned index = 0; index < shim::block_size.x; index++)
        ready.push_back({index, nullptr});
    std::shuffle(ready.begin(), ready.end(), generator);
    finished = 0;
    while (!ready.empty())
        resume_next();
    shim::require(finished == shim::block_size.x,
                  "every thread must reach a barrier or a shuffle that others wait at");
}

} // namespace

dim3 shim::thread_index, shim::block_index, shim::block_size, shim::grid_size;

void shim::run_grid(dim3 grid, dim3 block, const std::function<void()> &kernel) {
    require(grid.x >= 1 && grid.x <= INT32_MAX && block.x >= 1 && block.x <= MOST_THREADS,
            "a launch has 1 or more blocks of 1 to 1024 threads");
    require(grid.y * grid.z * block.y * block.z == 1,
            "only launches in one dimension are emulated");
    count_launch();
    grid_size = grid;
    block_size = block;
    current_kernel = &kernel;
    std::vector<unsigned> order(grid.x);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), generator);
    for (unsigned index : order) {
        block_index.x = index;
        run_block();
    }
}

void shim::block_barrier(const void *site) {
    require(at_barrier.empty() || site == barrier_site,
            "a block's threads must wait at the same barrier");
    barrier_site = site;
    wait_in(at_barrier, block_size.x);
}

double shim::shuffle_down(unsigned mask, double value, int offset, int width) {
    require(mask == 0xFFFFFFFFU, "only shuffles of a whole warp are emulated");
    warp &own = warps[thread_index.x / WARP_SIZE];
    const int lane = static_cast<int>(thread_index.x % WARP_SIZE);
    own.offered[lane] = value;
    if (own.waiting.size() == WARP_SIZE - 1)
        own.exchanged = own.offered;
    wait_in(own.waiting, WARP_SIZE);
    return own.exchanged[lane % width + offset < width ? lane + offset : lane];
}
