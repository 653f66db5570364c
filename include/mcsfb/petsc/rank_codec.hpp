// What the distributed codec and its series share: a rank's serial codec, and how a Vec lies on that codec's nodes.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "mcsfb/codec/codec.hpp"
#include "mcsfb/petsc/node_graph.hpp"

namespace mcsfb::petsc::detail {

/// A rank's stream starts with this, and then has the length of the Vec, the rank's first row in it and its number of
/// rows, as LEB128 numbers. The serial stream follows, unless there are no rows. Blocks of a regular mesh can be equal,
/// so the serial stream's check of its graph would not show a wrong partition.
inline constexpr std::string_view rank_magic = "\x89MCP";

/// Takes the magic number and the three numbers from the front of some bytes. `next()` gives a byte, or -1 at the end.
template <class Next>
std::string take_rank_header(const Next& next) {
  for (const char byte : rank_magic) {
    require(next() == static_cast<unsigned char>(byte), "these are not a rank's bytes from mcsfb::petsc::Codec");
  }
  constexpr std::size_t longest = 27;  // Three numbers of 63 bits.
  std::string numbers;
  for (int whole = 0; whole < 3 && numbers.size() < longest;) {
    const int byte = next();
    require(byte >= 0, "the stream is cut short");
    numbers += static_cast<char>(byte);
    if (byte < 0x80) ++whole;
  }
  return numbers;
}

/// A Vec has the same number of unknowns on each node, side by side, which are the layers of the serial stream.
/// Only the constructor, `make_vector` and `store` are collective.
class RankCodec {
 public:
  RankCodec(Mat matrix, const ProgressCallback& progress) : matrix_(matrix) {
    call(MatGetBlockSize, matrix, &block_size_);
    with_diagonal_block(matrix_, [&](RowMajorSparse<double>& block) {
      separate_fields(matrix_, block);
      try {
        hermitian_part(block).swap(version1_matrix_);
      } catch (const Error&) {  // The block is square and finite, so it is not symmetric.
      }
      const bool weighted = block_size_ == 1 && version1_matrix_.rows() > 0;
      const auto graph = weighted ? weighted_graph(block, version1_matrix_) : pattern_graph(block, block_size_);
      serial_.emplace(graph, progress);
      if (weighted && count_edges(graph) == count_edges(version1_matrix_)) version1_ = serial_;
      version1_matrix_.prune([&](Index i, Index j, double /*value*/) { return j < i && !version1_; });
      version1_matrix_.data().squeeze();
    });
  }

  [[nodiscard]] const Communicator& comm() const { return matrix_.comm(); }
  [[nodiscard]] Index block_size() const { return block_size_; }
  /// This rank's nodes. With none, there is no serial codec.
  [[nodiscard]] Index nodes() const { return matrix_.rows() / block_size_; }
  [[nodiscard]] const mcsfb::Codec& serial() const { return *serial_; }

  /// The codec that reads a stream. Version 1 has a vertex for each row, and an edge for each nonzero entry.
  [[nodiscard]] const mcsfb::Codec& serial_for(const StreamInfo& info) const {
    if (info.version > 1) return *serial_;
    require(version1_matrix_.rows() > 0, "wrong graph: a stream of version 1 needs the symmetric matrix that encoded");
    if (!version1_) {
      const RowMajorSparse<double> upper = version1_matrix_.transpose();
      version1_.emplace(RowMajorSparse<double>(version1_matrix_ + upper));
    }
    return *version1_;
  }

  /// The unknowns that a signal has on each node.
  [[nodiscard]] Index unknowns_of(Vec signal) const {
    require(signal != nullptr, "the signal is a null Vec");
    PetscInt length = 0;
    PetscInt unknowns = block_size_;
    call(VecGetSize, signal, &length);
    if (length != matrix_.vertices()) call(VecGetBlockSize, signal, &unknowns);
    require(length == unknowns * all_nodes(), "the signal has length ", length, " and block size ", unknowns, ", but ",
            matrix_.vertices(), " values are needed, or one block for each of ", all_nodes(), " nodes");
    require_layout(signal, unknowns);
    return unknowns;
  }

  void require_layout(Vec signal, Index unknowns) const {
    require(signal != nullptr, "the signal is a null Vec");
    PetscInt length = 0;
    call(VecGetSize, signal, &length);
    require(length == unknowns * all_nodes(), "the signal has length ", length, ", but the stream is for ",
            unknowns * all_nodes(), " values");
    call(VecGetLocalSize, signal, &length);
    require(length == unknowns * nodes(), "the signal must have the matrix's partition, but a rank has ", length,
            " values where ", unknowns * nodes(), " are needed");
  }

  [[nodiscard]] std::string header(Index unknowns) const {
    std::string bytes(rank_magic);
    for (const Index number : {all_nodes(), first_node(), nodes()}) append_varint(bytes, unknowns * number);
    return bytes;
  }

  /// Checks what `take_rank_header` gave, and returns the unknowns on each node.
  [[nodiscard]] Index unknowns_in(std::string_view numbers) const {
    ByteReader reader(numbers);
    const auto next = [&] {
      return reader.count("a number in the stream's header", std::numeric_limits<PetscInt>::max());
    };
    const Index length = next();
    const Index first = next();
    const Index rows = next();
    const Index unknowns = length / all_nodes();
    require(unknowns > 0 && length % all_nodes() == 0, "wrong graph: the stream was made for ", length,
            " values, but this graph has ", all_nodes(), " nodes");
    require(first == unknowns * first_node() && rows == unknowns * nodes(), "wrong partition: the stream holds ", rows,
            " rows from row ", first, ", but its rank owns ", unknowns * nodes(), " from row ", unknowns * first_node(),
            "; decode with the partition that encoded");
    return unknowns;
  }

  /// This rank's values, with a row for each node.
  [[nodiscard]] Matrix<double> load(Vec signal, Index unknowns) const {
    return (*ReadArray(signal)).reshaped(unknowns, nodes()).transpose();
  }

  /// The inverse of `load`. The signal changes on all ranks or on none.
  void store(const Matrix<double>& values, Index unknowns, Vec signal) const {
    comm().collectively([&] {
      require_layout(signal, unknowns);
      require(values.size() == unknowns * nodes(), "the stream holds ", values.size(), " values where its header has ",
              unknowns * nodes());
    });
    comm().collectively([&] { *WriteArray(signal) = values.transpose().reshaped(); });
  }

  [[nodiscard]] Owned<Vec> make_vector(Index unknowns) const {
    comm().require_same("the streams' unknowns for each node", unknowns);
    if (unknowns == block_size_) return matrix_.make_result();
    Owned<Vec> signal;
    call(VecCreate, comm().get(), signal.receive());
    call(VecSetSizes, Vec{signal}, static_cast<PetscInt>(unknowns * nodes()), PETSC_DETERMINE);
    call(VecSetBlockSize, Vec{signal}, static_cast<PetscInt>(unknowns));
    call(VecSetType, Vec{signal}, VECSTANDARD);
    return signal;
  }

 private:
  static Index count_edges(const RowMajorSparse<double>& graph) {
    return graph.nonZeros() - (graph.diagonal().array() != 0).count();
  }

  [[nodiscard]] Index all_nodes() const { return matrix_.vertices() / block_size_; }
  [[nodiscard]] Index first_node() const { return matrix_.first_row() / block_size_; }

  DistributedMatrix matrix_;
  PetscInt block_size_ = 1;
  std::optional<mcsfb::Codec> serial_;
  /// `serial_` where the two graphs are the same. Otherwise it is made when a stream of version 1 first needs it.
  mutable std::optional<mcsfb::Codec> version1_;
  /// The lower triangle that `version1_` is made from. It has no rows if the block is not symmetric.
  RowMajorSparse<double> version1_matrix_;
};

}  // namespace mcsfb::petsc::detail
