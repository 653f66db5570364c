// Reductions, which are the only communication of our own, and errors that reach every rank by them.
#pragma once

#include <algorithm>
#include <array>
#include <cfenv>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/petsc/objects.hpp"

namespace mcsfb::petsc::detail {

class Communicator {
 public:
  explicit Communicator(MPI_Comm comm) : comm_(comm) {
    call(MPI_Comm_rank, comm, &rank_);
    call(MPI_Comm_size, comm, &size_);
  }

  [[nodiscard]] MPI_Comm get() const { return comm_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// In place, on a contiguous range of `double` or `std::int64_t`.
  template <class Range>
  void reduce(Range& values, MPI_Op operation) const {
    using Number = std::remove_reference_t<decltype(*values.data())>;
    static_assert(std::is_same_v<Number, double> || std::is_same_v<Number, std::int64_t>);
    MPI_Datatype type = std::is_same_v<Number, double> ? MPI_DOUBLE : MPI_INT64_T;
    const auto count = static_cast<int>(values.size());
    call([&] { return MPI_Allreduce(MPI_IN_PLACE, values.data(), count, type, operation, comm_); });
  }

  [[nodiscard]] double sum(double value) const { return reduced(value, MPI_SUM); }
  [[nodiscard]] double max(double value) const { return reduced(value, MPI_MAX); }

  /// The sum over the lower ranks.
  [[nodiscard]] std::int64_t sum_before(std::int64_t value) const {
    std::int64_t through = 0;
    call([&] { return MPI_Scan(&value, &through, 1, MPI_INT64_T, MPI_SUM, comm_); });
    return through - value;
  }

  /// If any rank has a failure, all throw that of the lowest such rank, as `Cancelled` or `Error`.
  void share(const std::exception_ptr& failure) const {
    std::array<std::int64_t, 2> least{failure ? rank_ : size_, failure ? 1 : 0};
    reduce(least, MPI_MIN);
    const auto [source, everywhere] = least;
    if (source == size_) return;
    std::array<std::int64_t, longest_message + 1> packet{};  // Whether it was cancelled, and then the characters.
    if (source == rank_) describe(failure, packet);
    reduce(packet, MPI_SUM);
    std::string message(packet.begin() + 1, std::find(packet.begin() + 1, packet.end(), 0));
    if (everywhere == 0) message += concatenate(" (on rank ", source, ")");
    if (packet[0] != 0) throw Cancelled(message);
    throw Error(message);
  }

  /// Runs `work`, which must not wait for a rank that may have thrown. If it throws on one rank, this throws on all.
  /// Floating-point traps (`-fp_trap`) are off meanwhile: the serial code lets NaN and overflow happen, and tests
  /// after. Each thread has its own traps, which a new one inherits, so no team is started if any were on.
  template <class Work>
  void collectively(const Work& work) const {
    std::exception_ptr failure;
    [[maybe_unused]] std::optional<SerialScope> one_thread;
#ifdef __GLIBC__
    if (fegetexcept() > 0) one_thread.emplace();
#endif
    std::fenv_t callers{};
    std::feholdexcept(&callers);
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    std::fesetenv(&callers);
    share(failure);
  }

  /// Only some ranks may have a callback, and any of them may cancel.
  void report(const ProgressCallback& progress, std::string_view stage, double fraction) const {
    collectively([&] { mcsfb::detail::report(progress, stage, fraction); });
  }

  /// Ranks that disagreed on a setting would take different paths, and wait for each other for ever.
  template <class... Numbers>
  void require_same(std::string_view name, Numbers... numbers) const {
    const std::array mine{static_cast<double>(numbers)..., -static_cast<double>(numbers)...};
    std::array largest = mine;
    reduce(largest, MPI_MAX);
    for (std::size_t i = 0; i < sizeof...(numbers); ++i) {
      require(largest[i] == -largest[i + sizeof...(numbers)], name, " must be the same on all ranks");
    }
  }

 private:
  static constexpr std::size_t longest_message = 1000;

  [[nodiscard]] double reduced(double value, MPI_Op operation) const {
    std::array values{value};
    reduce(values, operation);
    return values[0];
  }

  static void describe(const std::exception_ptr& failure, std::span<std::int64_t> packet) {
    const auto write = [&](std::string_view text) { std::ranges::copy(text.substr(0, longest_message), &packet[1]); };
    try {
      std::rethrow_exception(failure);
    } catch (const std::exception& error) {
      packet[0] = dynamic_cast<const Cancelled*>(&error) != nullptr ? 1 : 0;
      write(error.what());
    } catch (...) {
      write("a callback threw something that is not a std::exception");
    }
  }

  MPI_Comm comm_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace mcsfb::petsc::detail
