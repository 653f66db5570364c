// Stores ten time steps of a travelling wave on a network, with no value off by more than 0.001.
#include <iostream>
#include <mcsfb/codec/codec.hpp>
#include <mcsfb/graph/generators.hpp>

int main() try {
  const auto graph = mcsfb::sensor_graph(5000);
  Eigen::MatrixXd steps(graph.adjacency.rows(), 10);
  for (int t = 0; t < steps.cols(); ++t) steps.col(t) = (6 * graph.coordinates.col(0).array() - 0.02 * t).sin();

  const mcsfb::Codec codec(graph.adjacency);  // Once for a graph. Decoding needs the same one.
  constexpr double bound = 0.001;
  const mcsfb::Bytes bytes = codec.encode(steps, {.max_error = bound});
  std::cout << bytes.size() << " bytes in place of " << sizeof(double) * steps.size() << '\n';

  const double error = (codec.decode(bytes) - steps).cwiseAbs().maxCoeff();
  const Eigen::MatrixXd preview = codec.decode(bytes, {.levels = codec.levels() - 1});
  std::cout << "largest error " << error << ", and " << (preview - steps).cwiseAbs().maxCoeff()
            << " in a preview without the finest level\n";
  return error <= bound ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
