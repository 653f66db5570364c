// Compiled twice: with today's headers, and with those of version 0.2 under the namespace `mcsfb_0_2`.
#include "coder.hpp"

#include "mcsfb/codec/codec.hpp"

namespace mcsfb {

experiments::Coder make_coder(const Eigen::SparseMatrix<double>& graph) {
  const Codec codec(graph);
  return {[codec](const Eigen::MatrixXf& signals, double bound) { return codec.encode(signals, {.max_error = bound}); },
          [codec](const Bytes& stream) { return codec.decode<float>(stream); }};
}

}  // namespace mcsfb
