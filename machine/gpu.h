/* A process's hold on one GPU: finding the plug-in, proving the card, and giving up on it. */
#pragma once

#include "kernels/cuda/plugin.h"
#include "machine/conformance.h"

typedef enum { GPU_UNTRIED, GPU_FOUND, GPU_ABSENT } gpu_state;

/* Zero-initialise one, and set any of the first four members. Close it at the end. */
typedef struct {
    int index;       /* taken modulo the number of devices */
    bool long_lived; /* the cost of starting CUDA will be spread over many solves */
    /* NULL, or the card is another process's, to which this hands the whole job. It returns only if
     * the job is to stay, with the reason. */
    const char *(*hand_over)(void *context, bool insists);
    void *context;

    gpu_state state;
    const cuda_plugin *plugin;
    int count;
    cuda_card *card;
    cuda_device device;
    unsigned proven; /* the parts of the self-check that it has passed */
    bool has_failed; /* since this was last cleared, and not just for want of memory */
    char cause[CUDA_CAUSE_SIZE + 120]; /* why it is absent, or last failed */
} gpu;

/* Opens the plug-in and counts the devices, without starting work on any. */
bool gpu_find(gpu *g);

/* Also holds these parts of the card against the CPU, unless they have passed already, and reads
 * its free memory afresh. A failure is not remembered: the next solve may need other parts. */
bool gpu_prove(gpu *g, unsigned parts);

/* After a failure the process may be unable to use the card again, so it must be proved anew. */
void gpu_doubt(gpu *g, const char *cause);

void gpu_close(gpu *g);

backend_source gpu_backends(const gpu *g);

/* The test suite's stand-in for a card, whose timings mean nothing. */
bool gpu_is_emulated(const gpu *g);
