/* What libkrytherm-cuda.so offers to the program, which opens it at run time. */
#pragma once

#include "kernels/device_ops.h"

#define CUDA_PLUGIN_SYMBOL "krytherm_cuda_plugin"
/* Raise this with any change to the structures that the two sides share. */
enum { CUDA_PLUGIN_INTERFACE = 5, CUDA_CAUSE_SIZE = 200 };

/* A process's hold on one GPU, which its back ends share. It is for one thread at a time. */
typedef struct cuda_card cuda_card;

typedef struct {
    char name[256];
    double free_memory, total_memory; /* bytes; the first counts what is kept for later jobs */
} cuda_device;

/* Yardsticks, made of the vendor's routines alone. Each takes a back end from `open`. */
typedef struct {
    /* y = x by the driver's own copy, which shows the bandwidth that can be had. */
    void (*copy)(backend *be, vector x, vector y);
    /* A map that multiplies by cuSPARSE. It takes no fused dots. */
    linear_map *(*sparse_map)(backend *be, const csr *a);
    /* Textbook CG on cuBLAS with such a map, over a block of vectors that starts b, x and has three
     * more. Returns the iterations that reach a relative tolerance, or -1. */
    long (*cg)(backend *be, linear_map *a, vector block, double tolerance, long most);
} cuda_baseline;

typedef struct {
    int interface;
    /* The number of devices, or 0 with the cause. Creates no context. */
    int (*count)(char cause[CUDA_CAUSE_SIZE]);
    /* NULL when host memory is short. Close its back ends before it. */
    cuda_card *(*connect)(int index);
    void (*disconnect)(cuda_card *card);
    bool (*describe)(cuda_card *card, cuda_device *device, char cause[CUDA_CAUSE_SIZE]);
    /* Whether a call has failed for want of device memory, since this was last asked. */
    bool (*lacked_memory)(cuda_card *card);
    /* NULL when host memory is short; any other failure is in the back end. */
    backend *(*open)(cuda_card *card, size_t length, int threads, host_assembler *assembler);
    const cuda_baseline *baseline;
} cuda_plugin;
