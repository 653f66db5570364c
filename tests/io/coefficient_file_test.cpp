// Coefficient and design files: what they keep, their size, and what they refuse.
#include <complex>
#include <limits>
#include <memory>
#include <string>

#include "io/files.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/io/coefficient_file.hpp"

namespace mcsfb::test::coefficient_file_test {

/// Nearly no member has its default value.
Design sampled_design() {
  return {.method = Method::adapted,
          .vertices = 300,
          .fingerprint = {{1.5, -2, 3, 4}, 1e-12},
          .band_ends = {-1, 0.1, 0.1, 8},
          .sets = {{0, 1, 299}, {}, {128}},
          .mean_removed = true,
          .order = 200,
          .damping = false,
          .seed = 0xFEDCBA9876543210U,
          .probabilities = {{0.1, 0.2, 0.3}, {}, {1e-30}},
          .interpolation = {Penalty::rational, 2.5, 1e-3, 1000},
          .check = {true, 321, 1e-25, 0.03}};
}

template <class Scalar = double>
Coefficients<Scalar> made_up_coefficients(const Design& design, Index signals) {
  detail::Random random(1);
  const auto draw = [&] {
    Scalar value = static_cast<detail::RealOf<Scalar>>(random.normal());
    if constexpr (detail::is_complex<Scalar>) value.imag(static_cast<detail::RealOf<Scalar>>(random.normal()));
    return value;
  };
  Coefficients<Scalar> coefficients{std::make_shared<const Design>(design), Matrix<Scalar>(design.atoms(), signals),
                                    Vector<Scalar>(design.mean_removed ? signals : 0)};
  for (Index i = 0; i < coefficients.values.size(); ++i) coefficients.values(i) = draw();
  for (Scalar& mean : coefficients.means) mean = draw();
  return coefficients;
}

template <class Scalar>
void check_round_trip(const Design& design, Index signals) {
  const Scratch scratch;
  const auto written = made_up_coefficients<Scalar>(design, signals);
  write_coefficients(scratch / "a", written);
  const CoefficientFile file(scratch / "a");
  CHECK(file.is_complex() == detail::is_complex<Scalar>);
  CHECK(file.is_single_precision() == (sizeof(detail::RealOf<Scalar>) == 4));
  const auto read = read_coefficients<Scalar>(scratch / "a");
  CHECK(*read.design == design);
  CHECK(read_design(scratch / "a") == design);
  CHECK(identical(read.values, written.values));
  CHECK(identical<Scalar>(read.means, written.means));
}

TEST_CASE("a file keeps the design and the coefficients whole", "[io]") {
  check_round_trip<double>(sampled_design(), 3);
  check_round_trip<std::complex<float>>(sampled_design(), 2);
  check_round_trip<double>({.method = Method::exact,
                            .vertices = 3,
                            .band_ends = {0, 1, 3},
                            .sets = {{1}, {0, 2}},
                            .band_of_eigenvalue = {1, 0, 1},
                            .eigenvector_digest = 0x0123456789ABCDEFU},
                           1);
  check_round_trip<double>({.method = Method::pursuit,
                            .vertices = 3,
                            .band_ends = {0, 1},
                            .sets = VertexSets(1),
                            .mean_removed = true,
                            .order = 1},
                           1);

  const Scratch scratch;
  write_design(scratch / "design", sampled_design());
  CHECK(read_design(scratch / "design") == sampled_design());
  CHECK_FALSE(CoefficientFile(scratch / "design").has_coefficients());
  CHECK_ERROR(read_coefficients(scratch / "design"), "design: this is a design file");
}

TEST_CASE("coefficients convert to any type that can hold them", "[io]") {
  const Scratch scratch;
  const auto single = made_up_coefficients<std::complex<float>>(sampled_design(), 1);
  write_coefficients(scratch / "a", single);
  CHECK(read_coefficients<std::complex<double>>(scratch / "a").values(3) == std::complex<double>(single.values(3)));
  CHECK_ERROR(read_coefficients(scratch / "a"), "holds complex numbers");
}

TEST_CASE("a compressed signal takes at most 10 bytes for each coefficient, plus 4 KB", "[io]") {
  const int one_in = GENERATE(10, 1000, 10'000);
  Design design{.method = Method::pursuit, .vertices = 500'000, .band_ends = {0}, .mean_removed = true, .order = 25};
  detail::Random random(2);
  for (int band = 0; band < 8; ++band) {
    design.band_ends.push_back(band + 1);
    auto& set = design.sets.emplace_back();
    for (Index vertex = 0; vertex < design.vertices; vertex += 1 + random.below(16 * one_in)) set.push_back(vertex);
  }
  const Scratch scratch;
  write_coefficients(scratch / "a", made_up_coefficients(design, 1));
  CHECK(std::ssize(bytes_of(scratch / "a")) <= 10 * design.atoms() + 4096);
  CHECK(read_design(scratch / "a") == design);
}

std::string small_file() {
  const Scratch scratch;
  write_coefficients(scratch / "a", made_up_coefficients(sampled_design(), 1));
  return bytes_of(scratch / "a");
}

std::string refusal_of(const std::string& bytes) {
  return error_of([&] { detail::parse_stored_file({.name = "file", .bytes = bytes}); });
}

TEST_CASE("every truncation and every change of one byte is refused", "[io]") {
  const std::string whole = small_file();
  REQUIRE(refusal_of(whole).empty());
  for (std::size_t at = 0; at < whole.size(); ++at) {
    CAPTURE(at);
    CHECK(detail::contains(refusal_of(whole.substr(0, at)), "file: the file is cut short"));
    int refused = 0;
    for (unsigned flipped = 1; flipped < 256; ++flipped) {
      std::string altered = whole;
      altered[at] = static_cast<char>(static_cast<unsigned char>(altered[at]) ^ flipped);
      const std::string message = refusal_of(altered);
      if (detail::contains(message, "altered") || (at >= 8 && at < 20 && !message.empty())) ++refused;
    }
    CHECK(refused == 255);
  }
}

TEST_CASE("a file that is not ours, or not yet, is refused by name", "[io]") {
  CHECK(detail::crc32("123456789") == 0xCBF43926U);  // The check value of CRC-32/ISO-HDLC.
  std::string newer = small_file();
  newer[8] = 4;
  check_refusals([](std::string_view bytes) { return read_design(Scratch().put(bytes)); },
                 {{newer, "input: the file is of format version 4, newer than this library's 3"},
                  {small_file() + "\n", "was altered"},
                  {"1.5\n2.5\n", "this is not a coefficient or design file"}});
}

TEST_CASE("absurd contents are refused even under a good checksum", "[io]") {
  const auto refusal_after = [](void (*spoil)(Design&), std::string_view rest = {"\0", 1}) {
    Design design = sampled_design();
    spoil(design);
    std::string contents;
    detail::append_design(contents, design);
    return refusal_of(detail::framed(contents.append(rest)));
  };
  using detail::contains;
  CHECK(
      contains(refusal_after([](Design& d) { d.order = 2'000'000'000; }), "file: the file is not valid: the order is"));
  CHECK(contains(refusal_after([](Design& d) { d.vertices = Index{1} << 40U; }), "the number of vertices is"));
  CHECK(contains(refusal_after([](Design& d) { d.sets[2] = {300}; }), "the gap before a vertex"));
  CHECK(contains(refusal_after([](Design& d) { d.sets.resize(5000); }), "the number of bands is 5000"));
  CHECK(contains(refusal_after([](Design& d) { d.band_ends[1] = 9; }), "must not decrease"));
  CHECK(
      contains(refusal_after([](Design& d) { d.fingerprint.tolerance = std::nan(""); }), "fingerprint is not finite"));
  CHECK(contains(refusal_after([](Design&) {}, "\xFF\xFF\x7F\x01\x01"), "too few values"));
  CHECK(contains(refusal_after([](Design&) {}, "\x01\x01\x01" + std::string(40, '\xFF')), "NaN or infinite"));
  CHECK(contains(refusal_after([](Design&) {}, {"\0\0", 2}), "1 bytes are left over"));
  CHECK(contains(refusal_after([](Design&) {}, ""), "end too soon"));
  CHECK(contains(refusal_after([](Design&) {}, std::string(12, '\xFF')), "too many digits"));

  std::string endless = "\x03\x01" + std::string(40, '\0');
  detail::append_varint(endless, 1'000'000'000'000);
  CHECK(contains(refusal_of(detail::framed(endless)), "the number of band ends is 1000000000000"));
}

TEST_CASE("a file may not ask for more work than the caller allows", "[io]") {
  const Scratch scratch;
  Design design = sampled_design();
  write_design(scratch / "a", design);
  CHECK(read_design(scratch / "a", {.max_work = 3 * 200 * 1000}) == design);
  CHECK_ERROR(read_design(scratch / "a", {.max_work = 3 * 200 * 1000 - 1}), "raise max_work");
  CHECK_ERROR(read_design(scratch / "a", {.max_work = std::nan("")}), "max_work must be positive");

  design.order = limits::order;
  design.interpolation.max_iterations = design.check.iterations = limits::iterations;
  for (const Method method : {Method::random, Method::adapted, Method::lossless, Method::pursuit}) {
    design.method = method;
    write_coefficients(scratch / "a", made_up_coefficients(design, 1));
    CHECK_ERROR(read_coefficients(scratch / "a"), "asks for 3e+11 steps of work");
    CHECK(*read_coefficients(scratch / "a", {.max_work = 3e11}).design == design);
  }

  // Signals without a single value take no bytes.
  const Design empty{.method = Method::pursuit, .vertices = 30, .band_ends = {0, 1}, .sets = VertexSets(1), .order = 1};
  write_coefficients(scratch / "a", made_up_coefficients(empty, 100'000));
  CHECK_ERROR(read_coefficients(scratch / "a"), "raise max_work");
}

TEST_CASE("what could not be read back is not written", "[io]") {
  const Scratch scratch;
  auto coefficients = made_up_coefficients(sampled_design(), 1);
  coefficients.values(2) = std::numeric_limits<double>::infinity();
  CHECK_ERROR(write_coefficients(scratch / "a", coefficients), "NaN or infinite");
  CHECK_ERROR(write_coefficients(scratch / "a", Coefficients<>{}), "no design");
  CHECK_ERROR(write_design(scratch / "a", {}), "the number of vertices");
  CHECK(scratch.files() == 0);
}

}  // namespace mcsfb::test::coefficient_file_test
