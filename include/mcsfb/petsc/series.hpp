// A distributed vector at many times, in one stream for each rank: the rank's header, and then the serial series.
#pragma once

#include <istream>
#include <memory>
#include <optional>
#include <ostream>
#include <utility>

#include "mcsfb/codec/series.hpp"
#include "mcsfb/petsc/codec.hpp"

namespace mcsfb::petsc {

/// Writes a `Vec` time after time, as `mcsfb::SeriesWriter` does, to a stream that each rank has for itself.
///
///     std::ofstream out("run." + std::to_string(rank) + ".mcz", std::ios::binary);
///     mcsfb::petsc::SeriesWriter writer(codec, out, {.max_error = 0.01});
///     while (step(u)) writer.append(u);
///     writer.close();
class SeriesWriter {
 public:
  /// `out` must outlive the writer. Each rank meets the target on its own rows, so `relative_error` is a share of the
  /// range that one unknown has on that rank at that time. Throws `Error` unless there is exactly one target.
  SeriesWriter(const Codec& codec, std::ostream& out, EncodeOptions options)
      : rank_(codec.rank_), out_(&out), options_(std::move(options)) {
    rank_->comm().collectively([&] {
      detail::require_valid(options_);
      require_written();
    });
  }

  /// Adds a time. Throws `Error` if a stream fails, or unless the signal suits `Codec::encode` and has the layout of
  /// the first. A signal that is refused is added on no rank.
  void append(Vec signal) {
    Index unknowns = options_.layers;
    rank_->comm().collectively([&] {
      detail::require(!closed_, "the series is closed");
      if (!started_) unknowns = rank_->unknowns_of(signal);
      rank_->require_layout(signal, unknowns);
    });
    rank_->comm().collectively([&] {
      if (!started_) start(unknowns);
      if (serial_) serial_->append(rank_->load(signal, unknowns));
    });
  }

  /// Writes the last times and the end, without which the streams read as cut. Throws `Error` if a stream fails.
  void close() {
    closed_ = true;
    rank_->comm().collectively([&] {
      if (!started_) start(rank_->block_size());
      if (serial_) serial_->close();
    });
  }

 private:
  void require_written() const { detail::require(out_->good(), "the stream cannot be written"); }

  /// The header waits for the first signal, which tells the unknowns on each node.
  void start(Index unknowns) {
    options_.layers = unknowns;
    *out_ << rank_->header(unknowns) << std::flush;
    require_written();
    if (rank_->nodes() > 0) serial_.emplace(rank_->serial(), *out_, options_);
    started_ = true;
  }

  std::shared_ptr<const detail::RankCodec> rank_;
  std::ostream* out_;
  EncodeOptions options_;
  std::optional<mcsfb::SeriesWriter> serial_;
  bool started_ = false;
  bool closed_ = false;
};

/// Reads any time of what `SeriesWriter` or `Codec::encode` wrote, on the same partition.
class SeriesReader {
 public:
  /// `in` is this rank's stream, which must seek and outlive the reader. With `options.salvage`, the series ends at the
  /// last time that all ranks have whole. Throws `Error` as `Codec::decode` does, or if the streams differ in length.
  SeriesReader(const Codec& codec, std::istream& in, const DecodeOptions& options = {}) : rank_(codec.rank_) {
    detail::Extremes times;
    rank_->comm().collectively([&] {
      detail::require(in.tellg() >= 0, "the stream cannot be read, or cannot seek");
      unknowns_ = rank_->unknowns_in(detail::take_rank_header([&] { return in.get(); }));
      if (rank_->nodes() == 0) return;
      serial_.emplace(rank_->serial_for(stream_info(in, options)), in, options);
      times.add(static_cast<double>(serial_->times()));
    });
    times = times.over(rank_->comm());
    times_ = static_cast<Index>(times.least);
    rank_->comm().collectively([&] {
      detail::require(options.salvage || times.least == times.most,
                      "the ranks' streams are not of one series: they hold ", times_, " to ",
                      static_cast<Index>(times.most), " times");
    });
  }

  /// The same on all ranks.
  [[nodiscard]] Index times() const { return times_; }

  /// Overwrites the caller's vector with a time, counted from 0. Throws `Error` if the time is out of range or its
  /// chunk was altered, or unless the vector has the layout of those that were written. It is then unchanged.
  void read(Index time, Vec signal) {
    rank_->comm().require_same("the time", time);
    Matrix<double> values;
    rank_->comm().collectively([&] {
      detail::require(time >= 0 && time < times_, "there is no time ", time, ": the series has ", times_);
      if (serial_) values = serial_->read<double>(time);
    });
    rank_->store(values, unknowns_, signal);
  }

 private:
  std::shared_ptr<const detail::RankCodec> rank_;
  std::optional<mcsfb::SeriesReader> serial_;
  Index unknowns_ = 1;
  Index times_ = 0;
};

}  // namespace mcsfb::petsc
