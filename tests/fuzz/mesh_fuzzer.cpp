// PLY, OBJ and OFF: whatever is accepted gives positive weights, and comes back the same once it is written as PLY.
#include "fuzzing.hpp"
#include "mcsfb/io/signal/ply_writer.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcsfb;
  const auto parse = [](detail::Source& source, const TextOptions& options) {
    const detail::FileFormat* const format = detail::identify(source, options);
    if (format == nullptr || format->read_mesh == nullptr) source.fail("this is not a mesh");
    detail::ParsedMesh parsed = format->read_mesh(source, options);
    return detail::mesh_from(source, parsed);
  };
  fuzz::Input input(data, size);
  const auto mesh = fuzz::unless_refused([&] { return parse(input.source(), input.text_options()); });
  if (!mesh) return 0;
  const Eigen::SparseMatrix<double> sides = detail::mesh_sides(*mesh, MeshWeights::cotangent);
  fuzz::expect(sides.nonZeros() == detail::mesh_sides(*mesh, MeshWeights::unit).nonZeros());
  for (const double weight : std::span(sides.valuePtr(), sides.nonZeros())) {
    fuzz::expect(detail::is_finite(weight) && weight > 0);
  }
  detail::Source written{.bytes = detail::ply_bytes(mesh->positions, *mesh, {})};
  const Mesh again = parse(written, {});
  fuzz::expect(again.faces == mesh->faces && again.positions.leftCols(mesh->positions.cols()) == mesh->positions);
  return 0;
}
