// PETSc's error codes as exceptions, and its objects with owners.
#pragma once

#include <petscmat.h>

#include <array>
#include <cstdio>
#include <type_traits>
#include <utility>

#include "mcsfb/core/error.hpp"
#include "mcsfb/core/types.hpp"

static_assert(std::is_same_v<PetscScalar, double>, "mcsfb needs a PETSc built for real numbers in double precision");

/// The library on PETSc's distributed matrices and vectors. Every call is collective on the matrix's communicator, with
/// the same options on all ranks, and throws on all ranks or on none.
namespace mcsfb::petsc {

/// Holds one reference to a PETSc object, and converts to it. Keep a result in `auto`, since a plain `Vec` would
/// outlive its owner. An owner that outlives `PetscFinalize` frees nothing.
template <class Object>
class Owned {
 public:
  /// Holds nothing.
  Owned() = default;
  /// Leaves `other` empty.
  Owned(Owned&& other) noexcept : object_(other.release()) {}
  /// Exchanges the two objects.
  Owned& operator=(Owned&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  /// Drops the reference, which is collective.
  ~Owned() {
    if (object_ == nullptr || PetscFinalizeCalled == PETSC_TRUE) return;
    auto* base = reinterpret_cast<PetscObject>(object_);
    PetscCallContinue(PetscObjectDestroy(&base));
  }

  /// The object, for any PETSc function.
  operator Object() const { return object_; }

  /// Drops what is held, and gives the place for a new object: `MatCreateVecs(A, x.receive(), nullptr)`.
  [[nodiscard]] Object* receive() {
    *this = Owned();
    return &object_;
  }

  /// Hands the reference to the caller, who must destroy it.
  [[nodiscard]] Object release() { return std::exchange(object_, nullptr); }

 private:
  Object object_ = nullptr;
};

namespace detail {

using namespace mcsfb::detail;

/// `PETSC_SUCCESS`, which PETSc 3.18 lacks. A plain 0 does not compile where `PetscErrorCode` is an enumeration.
inline constexpr PetscErrorCode success{};

/// Keeps PETSc's message while it lives. The default handler would end every rank but the first on a collective error.
class ErrorCapture {
 public:
  ErrorCapture() {
    require(PetscInitializeCalled == PETSC_TRUE, "PETSc is not initialized: call PetscInitialize first");
    require(PetscPushErrorHandler(keep, this) == success, "PETSc could not install an error handler");
  }
  ErrorCapture(const ErrorCapture&) = delete;
  ErrorCapture& operator=(const ErrorCapture&) = delete;
  ~ErrorCapture() { PetscCallContinue(PetscPopErrorHandler()); }

  [[nodiscard]] const char* message() const { return message_.data(); }

 private:
  static PetscErrorCode keep(MPI_Comm /*comm*/, int /*line*/, const char* function, const char* /*file*/,
                             PetscErrorCode code, PetscErrorType /*type*/, const char* text, void* context) {
    auto& message = static_cast<ErrorCapture*>(context)->message_;
    if (message[0] != 0) return code;  // The later calls only unwind the stack.
    std::snprintf(message.data(), message.size(), " in %s: %s", function, text != nullptr ? text : "");
    return code;
  }

  std::array<char, 512> message_{};
};

/// Calls a PETSc function, and throws `Error` on this rank if it fails.
template <class Function, class... Arguments>
void call(const Function& function, Arguments... arguments) {
  const ErrorCapture capture;
  const auto code = static_cast<int>(function(arguments...));
  if (code != 0) fail("PETSc error ", code, capture.message());
}

template <class Object>
PetscObject as_object(Object object) {
  return reinterpret_cast<PetscObject>(object);
}

/// This rank's entries of a vector, for as long as it lives. `Entries` is `Vector<double>`, or that `const`.
template <class Entries>
class LocalArray {
  static constexpr bool read_only = std::is_const_v<Entries>;

 public:
  explicit LocalArray(Vec vector) : vector_(vector) {
    call(VecGetLocalSize, vector, &size_);
    if constexpr (read_only) {
      call(VecGetArrayRead, vector, &data_);
    } else {
      call(VecGetArray, vector, &data_);
    }
  }
  LocalArray(const LocalArray&) = delete;
  LocalArray& operator=(const LocalArray&) = delete;
  ~LocalArray() {
    if constexpr (read_only) {
      PetscCallContinue(VecRestoreArrayRead(vector_, &data_));
    } else {
      PetscCallContinue(VecRestoreArray(vector_, &data_));
    }
  }

  [[nodiscard]] Eigen::Map<Entries> operator*() const { return {data_, size_}; }

 private:
  Vec vector_;
  PetscInt size_ = 0;
  std::conditional_t<read_only, const double*, double*> data_ = nullptr;
};

using ReadArray = LocalArray<const Vector<double>>;
using WriteArray = LocalArray<Vector<double>>;

}  // namespace detail
}  // namespace mcsfb::petsc
