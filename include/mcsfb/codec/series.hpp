// Writes a series one time after another, and reads any time of it back.
#pragma once

#include <algorithm>
#include <istream>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/codec/codec.hpp"

namespace mcsfb {

/// Encodes a series as its times come, into a stream like that of `Codec::encode`. Its memory does not grow with their
/// number.
///
///     mcsfb::SeriesWriter writer(codec, out, {.max_error = 0.01});
///     while (model.step()) writer.append(model.salinity());
///     writer.close();
class SeriesWriter {
 public:
  /// `out` must be binary, and last until `close`. It need not seek, and is flushed after each chunk. Throws `Error`
  /// unless there is exactly one target.
  SeriesWriter(Codec codec, std::ostream& out, EncodeOptions options)
      : codec_(std::move(codec)), out_(&out), options_(std::move(options)) {
    detail::require_valid(options_);
    detail::require(!out.fail(), "the stream cannot be written");
  }

  /// Adds one time: a vector, or N × layers. Throws `Error`, and adds nothing, unless it has the first one's shape and
  /// type. After a failure to write, the writer is closed.
  template <class Derived>
  requires detail::SupportedScalar<typename Derived::Scalar>
  void append(const Eigen::DenseBase<Derived>& values) {
    codec_.require_shape(values.rows(), values.cols());
    const Signals<typename Derived::Scalar> matrix = values.derived().matrix();
    append_view(detail::SignalView::of(matrix), matrix.cols());
  }

  /// Writes the last chunk. Without this call the stream reads as cut short, and `salvage` gives its whole chunks. A
  /// stream without times is of use only `with_graph`.
  void close() {
    if (closed_) return;
    detail::require(!failed_, "the stream is incomplete after an earlier error");
    failed_ = true;
    if (!encoder_) start({}, options_.layers);
    write_times(pending_, true);
    failed_ = false;
    closed_ = true;
  }

 private:
  void start(const detail::SignalView& kind, Index layers) {
    encoder_ = std::make_unique<const detail::StreamEncoder>(codec_.graph_, options_, kind, layers);
    const std::string header = encoder_->header();
    overhead_ = static_cast<double>(header.size());
    write(header);
  }

  void append_view(const detail::SignalView& view, Index layers) {
    detail::require(!closed_ && !failed_, "the writer is closed");
    if (encoder_) {
      const StreamInfo& info = encoder_->info();
      detail::require(layers == info.layers, "this time has ", layers, " layers, but the first had ", info.layers);
      detail::require((view.parts == 2) == info.is_complex && view.single_precision == info.is_single_precision,
                      "this time's values are of another type than the first one's");
    }
    failed_ = true;
    if (!encoder_) start(view, layers);
    // Under `bits` a chunk waits for the next, since a short last one could not pay for its first signals alone.
    const Index times = encoder_->info().times_per_chunk;
    const bool fills_chunk = ++pending_ / times == (options_.bits ? 2 : 1);
    if (options_.bits) {
      for (Index layer = 0; layer < layers; ++layer) {
        view.visit(layer, 0, [&](const auto* numbers) {
          held_.insert(held_.end(), numbers, numbers + codec_.vertices() * view.parts);
        });
      }
    } else {
      if (!chunk_) chunk_ = std::make_unique<detail::ChunkEncoder>(encoder_->start_chunk());
      chunk_->append(view, 0, fills_chunk, [](double) {});
    }
    if (fills_chunk) write_times(times, false);
    failed_ = false;
  }

  /// Writes the first `count` of the pending times.
  void write_times(Index count, bool last) {
    if (count == 0) {
      write(detail::chunk_record({written_, 0, true}, {}));
    } else if (options_.bits) {
      const Index parts = encoder_->info().is_complex ? 2 : 1;
      write(encoder_->chunks({held_.data(), false, parts, codec_.vertices() * parts}, written_, count, last,
                             std::exchange(overhead_, 0), {}));
      held_.erase(held_.begin(), held_.begin() + std::ssize(held_) / pending_ * count);
    } else {
      write(chunk_->finish(written_, last, codec_.graph_->check()));
    }
    written_ += count;
    pending_ -= count;
    chunk_.reset();
  }

  void write(const std::string& bytes) {
    detail::require(!out_->write(bytes.data(), std::ssize(bytes)).flush().fail(), "the stream cannot be written");
  }

  Codec codec_;
  std::ostream* out_;
  EncodeOptions options_;
  std::unique_ptr<const detail::StreamEncoder> encoder_;
  std::unique_ptr<detail::ChunkEncoder> chunk_;
  std::vector<double> held_;  ///< The pending times, under the target `bits`.
  double overhead_ = 0;       ///< The bytes of the header, which the first chunk leaves room for.
  Index written_ = 0;         ///< Times.
  Index pending_ = 0;
  bool closed_ = false;
  bool failed_ = false;
};

/// Gives any time of a stream. It reads only that time's chunk, and decodes it up to there. Times that are read in
/// order are decoded once. A stream of version 1 is decoded whole.
///
///     mcsfb::SeriesReader reader(codec, in);
///     const Eigen::MatrixXf noon = reader.read<float>(12);
class SeriesReader {
 public:
  /// The stream starts at the position of `in`, which must be binary and outlive the reader. One that cannot seek is
  /// read into memory. Throws `Error` if the stream is cut short or from another graph, or needs more than
  /// `max_memory`.
  SeriesReader(const Codec& codec, std::istream& in, DecodeOptions options = {})
      : SeriesReader(&codec, in, std::move(options)) {}

  /// For a stream that has its graph.
  explicit SeriesReader(std::istream& in, DecodeOptions options = {}) : SeriesReader(nullptr, in, std::move(options)) {}

  /// What the stream says of itself.
  [[nodiscard]] const StreamInfo& info() const { return index_->info; }
  /// The times that can be read.
  [[nodiscard]] Index times() const { return info().times; }
  /// The one that was given, or that of the stream's own graph.
  [[nodiscard]] const Codec& codec() const { return codec_; }

  /// N × layers. Throws `Error` if `time` is out of range or its chunk was altered, or if `Scalar` would lose imaginary
  /// parts or break the error bound.
  template <detail::SupportedScalar Scalar = double>
  [[nodiscard]] Matrix<Scalar> read(Index time) {
    detail::require(time >= 0 && time < times(), "the stream has ", times(), " times, so there is no time ", time,
                    " if they count from 0");
    detail::require_parts(info(), detail::parts_of<Scalar>);
    Matrix<Scalar> values = detail::large_matrix<Scalar>(info().vertices, info().layers);
    if (detail::is_complex<Scalar> && !info().is_complex) values.setZero();
    read_into(time, detail::SignalSink::of(values));
    return values;
  }

 private:
  SeriesReader(const Codec* codec, std::istream& in, DecodeOptions options)
      : options_(std::move(options)),
        index_(std::make_unique<detail::StreamIndex>(detail::StreamBytes(in), false, options_.salvage)),
        codec_(codec != nullptr ? *codec : Codec(detail::stored_graph(*index_, options_))) {
    const double per_time = static_cast<double>(info().vertices * parts()) * static_cast<double>(info().layers);
    const auto held = static_cast<double>(info().version == 1 ? times() : 1);
    detail::require_decodable(*codec_.graph_, *index_, options_, sizeof(double) * (held + 1) * per_time);
  }

  [[nodiscard]] Index parts() const { return info().is_complex ? 2 : 1; }

  void read_into(Index time, const detail::SignalSink& sink) {
    // Whether version 1 fits in `float` is known only by decoding it so.
    const bool stale = info().version == 1 && sink.single_precision != checked_view_.single_precision;
    if (stale || time < first_checked_ || time >= first_checked_ + std::ssize(fits_float_)) {
      fits_float_.clear();
      info().version == 1 ? decode_version_1(sink.single_precision) : decode_around(time);
    }
    detail::require(!sink.single_precision || fits_float_[time - first_checked_], detail::too_narrow);
    for (Index k = 0; k < info().layers * parts(); ++k) {
      checked_view_.visit((time - first_checked_) * info().layers + k / parts(), k % parts(), [&](const auto* from) {
        sink.visit(k / parts(), k % parts(), [&, step = parts()]<class Real>(Real* to) {
          for (Index i = 0, end = info().vertices; i < end; ++i) to[i * sink.parts] = static_cast<Real>(from[i * step]);
        });
      });
    }
  }

  void make_room(Index count, bool single_precision) {
    const Index numbers = info().vertices * parts() * info().layers * count;
    singles_.resize(single_precision ? numbers : 0);
    doubles_.resize(single_precision ? 0 : numbers);
    checked_view_ = {single_precision ? static_cast<void*>(singles_.data()) : doubles_.data(), single_precision,
                     parts(), info().vertices * parts()};
  }

  void decode_version_1(bool single_precision) {
    make_room(times(), single_precision);
    detail::decode_stream(*codec_.graph_, *index_, checked_view_, options_);
    fits_float_.assign(times(), true);
  }

  /// Decodes the times between the two hashes around `time`, so that no value is given out unchecked.
  void decode_around(Index time) {
    const auto& chunks = index_->chunks;
    const auto entry = std::ranges::upper_bound(chunks, time, {}, &detail::StreamIndex::Entry::first_time) - 1;
    // An error leaves no decoder behind.
    std::unique_ptr<detail::ChunkDecoder> decoder = std::move(decoder_);
    if (!decoder || decoder->next_time() <= entry->first_time || decoder->next_time() > time) {
      decoder.reset();
      decoder = std::make_unique<detail::ChunkDecoder>(*codec_.graph_, *index_, entry - chunks.begin(),
                                                       detail::levels_kept(options_, codec_.levels()));
    }
    first_checked_ = time - (time - entry->first_time) % decoder->times_per_check();
    const Index count = std::min(decoder->times_per_check(), entry->first_time + entry->times - first_checked_);
    make_room(count, info().is_single_precision);
    while (decoder->next_time() < first_checked_) decoder->decode_time({}, 0, false, [](double) {});
    std::vector<bool> fits(count);
    for (Index k = 0; k < count; ++k)
      fits[k] = decoder->decode_time(checked_view_, k * info().layers, true, [](double) {});
    fits_float_ = std::move(fits);
    decoder_ = std::move(decoder);
  }

  DecodeOptions options_;
  std::unique_ptr<detail::StreamIndex> index_;
  Codec codec_;
  std::unique_ptr<detail::ChunkDecoder> decoder_;
  // The times that were decoded and checked last.
  Index first_checked_ = 0;
  std::vector<bool> fits_float_;  ///< For each.
  std::vector<float> singles_;
  std::vector<double> doubles_;
  detail::SignalSink checked_view_;  ///< Of one of those two.
};

}  // namespace mcsfb
