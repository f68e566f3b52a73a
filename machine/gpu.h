/* A process's hold on one GPU: finding the plug-in, proving the card, and giving up on it. */
#pragma once

#include "kernels/cuda/plugin.h"
#include "machine/conformance.h"

typedef enum { GPU_UNTRIED, GPU_FOUND, GPU_PROVEN, GPU_UNUSABLE } gpu_state;

/* Zero-initialise one, and set the first two members. */
typedef struct {
    int index;       /* taken modulo the number of devices */
    bool long_lived; /* the cost of starting CUDA will be spread over many solves */

    gpu_state state;
    const cuda_plugin *plugin;
    int count;
    cuda_device device;
    char cause[CUDA_CAUSE_SIZE + 120]; /* why it is unusable */
} gpu;

/* Opens the plug-in and counts the devices, without starting work on any. */
bool gpu_find(gpu *g);

/* Also holds the card against the CPU, once, and reads its free memory afresh. */
bool gpu_prove(gpu *g);

/* After a CUDA error the process may be unable to use the card again, so it must be proved anew. */
void gpu_doubt(gpu *g);

backend_source gpu_backends(const gpu *g);

/* The test suite's stand-in for a card, whose timings mean nothing. */
bool gpu_is_emulated(const gpu *g);
