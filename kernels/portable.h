/* For functions that are compiled both for the host and for a CUDA device. */
#pragma once

#ifdef __CUDACC__
#define ON_EITHER_SIDE __host__ __device__
#else
#define ON_EITHER_SIDE
#endif
