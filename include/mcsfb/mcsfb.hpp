// The whole library. Each header below also compiles alone, and faster.
#pragma once

#include "mcsfb/version.hpp"

#include "mcsfb/graph/cells.hpp"
#include "mcsfb/graph/components.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/graph/mesh.hpp"
#include "mcsfb/graph/summary.hpp"
#ifdef MCSFB_USE_NANOFLANN
#include "mcsfb/graph/point_cloud.hpp"
#endif

#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/spectral/eigendecomposition.hpp"
#include "mcsfb/spectral/filtering.hpp"

#include "mcsfb/solve/interpolation.hpp"

#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/sampling/uniqueness.hpp"

#include "mcsfb/transform/exact.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/iterated.hpp"
#include "mcsfb/transform/lossless.hpp"

#include "mcsfb/apps/compression.hpp"
#include "mcsfb/apps/denoise.hpp"
#include "mcsfb/apps/fourier.hpp"
#include "mcsfb/apps/inpaint.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/apps/sparse_coding.hpp"
#include "mcsfb/apps/thresholding.hpp"

#include "mcsfb/codec/codec.hpp"
#include "mcsfb/codec/series.hpp"
#include "mcsfb/codec/undeclared_fill.hpp"

#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/io/stream_file.hpp"
