#include "machine/gpu.h"

#include "host/support/text.h"
#include "kernels/cpu/cpu.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PLUGIN_NAME "libkrytherm-cuda.so"
#define GIVE_UP(g, ...)                                                                            \
    (text_format((g)->cause, sizeof(g)->cause, __VA_ARGS__), (g)->state = GPU_ABSENT, false)

/* Beside the program in a build, or under lib/ in an installation. */
static bool locate_plugin(char path[PATH_MAX]) {
    static const char *const places[] = {"", "/../lib/krytherm", "/krytherm"};
    Dl_info self;
    char folder[PATH_MAX];
    bool in_library =
        dladdr(places, &self) && self.dli_fname && strstr(self.dli_fname, "libkrytherm.so");
    if (!realpath(in_library ? self.dli_fname : "/proc/self/exe", folder))
        return false;
    *strrchr(folder, '/') = '\0';
    for (size_t k = 0; k < sizeof places / sizeof *places; k++) {
        text_format(path, PATH_MAX, "%s%s/" PLUGIN_NAME, folder, places[k]);
        if (access(path, R_OK) == 0)
            return true;
    }
    return false;
}

/* Nothing is ever unloaded: CUDA leaves threads and exit handlers behind. */
static bool load_plugin(gpu *g) {
    char found[PATH_MAX];
    const char *path = secure_getenv("KRYTHERM_CUDA_PLUGIN");
    if (!path || !*path) {
        if (!locate_plugin(found))
            return GIVE_UP(g, "krytherm was built without CUDA (there is no " PLUGIN_NAME ")");
        /* Asked first, because the plug-in's libraries take 200 MB just to load. */
        if (!dlopen("libcuda.so.1", RTLD_LAZY))
            return GIVE_UP(g, "no NVIDIA driver is installed");
        path = found;
    }
    void *library = dlopen(path, RTLD_NOW);
    g->plugin = library ? dlsym(library, CUDA_PLUGIN_SYMBOL) : NULL;
    if (!g->plugin)
        return GIVE_UP(g, "the CUDA plug-in cannot be loaded (%s)", dlerror());
    return g->plugin->interface == CUDA_PLUGIN_INTERFACE ||
           GIVE_UP(g, "the CUDA plug-in is from another version of krytherm");
}

bool gpu_find(gpu *g) {
    if (g->state == GPU_UNTRIED && load_plugin(g)) {
        g->count = g->plugin->count(g->cause);
        g->state = g->count > 0 ? GPU_FOUND : GPU_ABSENT;
    }
    return g->state != GPU_ABSENT;
}

static bool fail_because(gpu *g, const char *what, const char *detail) {
    char cause[sizeof g->cause];
    text_format(cause, sizeof cause, "the GPU %s (%s)", what, detail);
    gpu_doubt(g, cause);
    return false;
}

bool gpu_prove(gpu *g, unsigned parts) {
    char cause[CUDA_CAUSE_SIZE] = "the host's memory is short";
    fault f;
    if (!gpu_find(g))
        return false;
    g->card = g->card ? g->card : g->plugin->connect(g->index % g->count);
    if (!g->card || !g->plugin->describe(g->card, &g->device, cause))
        return fail_because(g, "cannot be used", cause);
    /* Factors and element loops are checked on each kind of matrix apart. */
    const unsigned by_matrix = parts & (CHECKS_FACTORS | CHECKS_ELEMENT_LOOP),
                   matrices = parts & (CHECKS_PLANE_GRID | CHECKS_SOLID_GRID | CHECKS_ROWS),
                   wanted = parts | (by_matrix & CHECKS_FACTORS ? matrices << 10 : 0) |
                            (by_matrix & CHECKS_ELEMENT_LOOP ? matrices << 20 : 0);
    if (wanted & ~g->proven && conformance_run(gpu_backends(g), parts, &f) < 0)
        return fail_because(g, "failed its self-check", f.detail);
    g->proven |= wanted;
    return true;
}

void gpu_doubt(gpu *g, const char *cause) {
    text_format(g->cause, sizeof g->cause, "%s", cause);
    if (g->card && g->plugin->lacked_memory(g->card))
        return;
    g->proven = 0;
    g->has_failed = true;
}

void gpu_close(gpu *g) {
    if (g->card)
        g->plugin->disconnect(g->card);
    g->card = NULL;
}

static backend *open_on_gpu(const void *context, size_t length, int threads) {
    const gpu *g = context;
    return g->plugin->open(g->card, length, threads, cpu_assemble);
}

backend_source gpu_backends(const gpu *g) {
    return (backend_source){open_on_gpu, g};
}

bool gpu_is_emulated(const gpu *g) {
    return strcmp(g->device.name, "emulation") == 0;
}
