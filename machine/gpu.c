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
    (text_format((g)->cause, sizeof(g)->cause, __VA_ARGS__), (g)->state = GPU_UNUSABLE, false)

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
        g->state = g->count > 0 ? GPU_FOUND : GPU_UNUSABLE;
    }
    return g->state != GPU_UNUSABLE;
}

bool gpu_prove(gpu *g) {
    if (!gpu_find(g))
        return false;
    char cause[CUDA_CAUSE_SIZE];
    if (!g->plugin->describe(g->index % g->count, &g->device, cause))
        return GIVE_UP(g, "the GPU cannot be used (%s)", cause);
    fault f;
    if (g->state == GPU_FOUND && conformance_run(gpu_backends(g), CONFORMANCE_QUICK, &f) < 0)
        return GIVE_UP(g, "the GPU failed its self-check (%s)", f.detail);
    g->state = GPU_PROVEN;
    return true;
}

void gpu_doubt(gpu *g) {
    if (g->state == GPU_PROVEN)
        g->state = GPU_FOUND;
}

static backend *open_on_gpu(const void *context, size_t length, int threads) {
    const gpu *g = context;
    return g->plugin->open(g->index % g->count, length, threads, cpu_assemble);
}

backend_source gpu_backends(const gpu *g) {
    return (backend_source){open_on_gpu, g};
}

bool gpu_is_emulated(const gpu *g) {
    return strcmp(g->device.name, "emulation") == 0;
}
