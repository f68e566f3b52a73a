/* For functions that are compiled both for the host and for a CUDA device. */
#pragma once

#ifdef __CUDACC__
#define ON_EITHER_SIDE __host__ __device__
#else
#define ON_EITHER_SIDE
#endif

/* For a loop that would run a kernel out of registers if it were unrolled. */
#ifdef __CUDA_ARCH__
#define NOT_UNROLLED _Pragma("unroll 1")
#else
#define NOT_UNROLLED
#endif

/* For the formulas that a loop on the host and a kernel share. */
#define PORTABLE static inline __attribute__((always_inline, unused)) ON_EITHER_SIDE
