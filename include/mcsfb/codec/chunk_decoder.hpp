// Decodes the signals of one chunk, one after another, and compares the hash of their values with the encoder's.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mcsfb/codec/chunk.hpp"
#include "mcsfb/codec/codec_graph.hpp"
#include "mcsfb/codec/source_signal.hpp"

namespace mcsfb::detail {

/// Where decoded values go.
using SignalSink = BasicSignalView<void>;

class ChunkDecoder {
 public:
  /// It keeps `depth` levels. `index` must not read anything else while it lives.
  ChunkDecoder(const CodecGraph& graph, StreamIndex& index, Index chunk, int depth)
      : name_(index.name(chunk)),
        info_(&index.info),
        signals_(info_->layers * (info_->is_complex ? 2 : 1)),
        depth_(depth),
        header_(open(index.chunk_contents(chunk), coder_count(info_->vertices))),
        settled_(header_.weights ? graph.pyramid_for(*header_.weights) : std::nullopt),
        pyramid_(settled_ ? &*settled_ : &graph.pyramid()),
        chunk_(*pyramid_, signals_, info_->is_single_precision),
        values_(large_vector<double>(info_->vertices)) {
    signal_.codes = large_vector<Word>(info_->vertices);
  }

  ChunkDecoder(const ChunkDecoder&) = delete;
  ChunkDecoder& operator=(const ChunkDecoder&) = delete;

  /// About what the decoder of a stream's longest chunk holds.
  static double memory(const StreamIndex& index) {
    const Index signals = index.info.layers * (index.info.is_complex ? 2 : 1);
    Index times = 0;
    for (const StreamIndex::Entry& entry : index.chunks) times = std::max(times, entry.times);
    const auto kept = static_cast<double>(std::min(signals_kept(signals), times * signals));
    return (9 * kept + 100) * static_cast<double>(index.info.vertices + 32);
  }

  /// In the stream.
  [[nodiscard]] Index next_time() const { return header_.first_time + times_done_; }
  /// The times from one hash to the next. A time is known to be right once the hash after it has been compared.
  [[nodiscard]] Index times_per_check() const { return Chunk::times_per_check(info_->vertices * signals_); }

  /// Decodes the next time into the columns from `first_column` on, or skips it if `sink` has no data. `done(share)` is
  /// called after each signal. With `asks_float`, returns whether `float` can hold the values within their bound.
  bool decode_time(const SignalSink& sink, Index first_column, bool asks_float, FunctionRef<void(double)> done) {
    // A preview of a chunk's only signal needs no more of it, but then its hash cannot be compared.
    const int depth = header_.times * signals_ == 1 ? depth_ : pyramid_->depth();
    bool fits = true;
    for (Index k = 0; k < signals_; ++k) {
      signal_.mask = nullptr;
      try {
        chunk_.code(std::span(coders_), signal_, depth);
      } catch (const Error& error) {
        fail(name_, " is not valid: ", error.what());
      }
      chunk_.rebuild(signal_, depth);
      if (depth == pyramid_->depth()) hash_ += find_values();
      const bool last = times_done_ + 1 == header_.times && k + 1 == signals_;
      if (!last) chunk_.keep(signal_);
      if (sink.data != nullptr) {
        if (depth_ < pyramid_->depth()) {
          chunk_.extend(signal_, depth_);
          find_values();
        }
        fits = fits && (!asks_float || info_->is_single_precision || values_fit_float());
        write(sink, first_column + k % info_->layers, k / info_->layers);
      }
      chunk_.advance();
      done(static_cast<double>(k + 1) / static_cast<double>(signals_));
    }
    ++times_done_;
    if (depth == pyramid_->depth() && (times_done_ % times_per_check() == 0 || times_done_ == header_.times)) {
      require(code_raw(coders_.front(), 0, 64) == std::exchange(hash_, 0), name_,
              " does not decode to the values that were encoded: it was altered, or made for another graph");
    }
    return fits;
  }

 private:
  ChunkHeader open(std::string_view contents, Index coders) try {
    ByteReader reader(contents);
    ChunkHeader header = take_chunk_header(reader);
    while (std::ssize(coders_) + 1 < coders) coders_.emplace_back(take_text(reader));
    coders_.emplace_back(reader.take(reader.remaining()));
    return header;
  } catch (const Error& error) {
    fail(name_, " is not valid: ", error.what());
  }

  /// Sets the values from the chunk's points. Returns their hash, which is taken before they are clamped to the range.
  Word find_values() {
    const Mask& mask = *signal_.mask;
    for (std::size_t row = 0, k = 0; k < mask.marks.size(); ++row) {
      if (mask.kinds[row] == Mask::mark) values_[row] = std::bit_cast<double>(mask.marks[k++]);
    }
    const bool clamps = header_.range && signal_.quantizer.mapping == Quantizer::linear;
    std::atomic<Word> hash = 0;
    for_blocks(0, pyramid_->size(), 8, [&](Index from, Index to) {
      BlockOfWords bits;
      chunk_.values(signal_, from, to, bits.data());
      const std::uint8_t* kinds = &mask.kinds[from];
      double* values = &values_[from];
      for (Index i = 0; i < to - from && !mask.marks.empty(); ++i) {
        if (kinds[i] == Mask::mark) bits[i] = std::bit_cast<Word>(values[i]);
      }
      auto patch = std::ranges::lower_bound(signal_.patches, static_cast<Word>(from), {}, &Patch::row);
      for (; patch != signal_.patches.end() && patch->row < static_cast<Word>(to); ++patch)
        bits[patch->row - from] = patch->bits;
      hash += chunk_.hash(from, to, bits.data());
      if (clamps) {
        const double low = header_.range->front();
        const double high = header_.range->back();
        for (Index i = 0; i < to - from; ++i) {
          const auto clamped = std::bit_cast<Word>(std::max(low, std::min(high, std::bit_cast<double>(bits[i]))));
          bits[i] = kinds[i] < Mask::zero ? clamped : bits[i];
        }
      }
      std::memcpy(values, bits.data(), (to - from) * sizeof(Word));
    });
    return hash;
  }

  /// A mark may be an outlier, which has the signal's bound. One that is a million times the others need only be in
  /// range.
  [[nodiscard]] bool values_fit_float() const {
    const Quantizer& quantizer = signal_.quantizer;
    const bool is_linear = quantizer.mapping == Quantizer::linear;
    const double bound = is_linear && quantizer.fits_float ? quantizer.spacing() * format::step_width / 2 : 0;
    const double others = is_linear && header_.range ? std::max(-header_.range->front(), header_.range->back()) : 0;
    for (Index row = 0; row < pyramid_->size(); ++row) {
      const double& value = values_[row];
      if (!is_finite(value)) continue;
      if (std::abs(value) > double{std::numeric_limits<float>::max()}) return false;
      const bool has_code = signal_.mask->has_code(row);
      if (has_code ? quantizer.fits_float : std::abs(value) >= std::max(least_fill, 5e5 * others)) continue;
      if (std::abs(static_cast<double>(static_cast<float>(value)) - value) > (has_code ? 0 : bound)) return false;
    }
    return true;
  }

  void write(const SignalSink& sink, Index column, Index part) const {
    sink.visit(column, part, [&]<class Real>(Real* numbers) {
      for_blocks(0, pyramid_->size(), 4, [&](Index from, Index to) {
        const Row* row_of = pyramid_->row_of().data();
        for (Index i = from; i < to; ++i) numbers[i * sink.parts] = static_cast<Real>(values_[row_of[i]]);
      });
    });
  }

  std::string name_;
  const StreamInfo* info_;
  Index signals_;  ///< Of one time.
  int depth_;
  std::vector<RangeDecoder> coders_;
  ChunkHeader header_;
  std::optional<Pyramid> settled_;  ///< On the encoder's side of each doubtful weight.
  const Pyramid* pyramid_;
  Chunk chunk_;
  CodedSignal signal_;
  std::vector<double> values_;  ///< By rows.
  Index times_done_ = 0;
  Word hash_ = 0;
};

}  // namespace mcsfb::detail
