// GCC 12 warns about the undefined vectors in its own AVX-512 intrinsics, wherever Eigen uses them. Including them
// first, like this, keeps those warnings on for all other code.
#pragma once

#ifdef __AVX512F__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
