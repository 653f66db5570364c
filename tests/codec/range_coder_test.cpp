#include "mcsfb/codec/entropy/range_coder.hpp"

#include <cmath>
#include <vector>

#include "mcsfb/codec/entropy/magnitude_model.hpp"
#include "mcsfb/core/random.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::range_coder_test {

TEST_CASE("the range coder comes within 2% of the entropy", "[codec]") {
  constexpr int count = 100'000;
  const double p = GENERATE(0.03, 0.5, 0.9);
  detail::Random random(1);
  detail::RangeEncoder encoder;
  detail::BitModel model;
  double entropy = 0;
  for (int i = 0; i < count; ++i) entropy -= std::log2(encoder.bit(model, random.uniform() < p) ? p : 1 - p);
  CHECK(std::abs(8.0 * static_cast<double>(encoder.finish().size()) / entropy - 1) < 0.02);
}

TEST_CASE("integers of any size come back, whatever was expected", "[codec]") {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    detail::Random random(seed);
    std::vector<std::int64_t> values{std::numeric_limits<std::int64_t>::min(),
                                     std::numeric_limits<std::int64_t>::max()};
    for (std::uint64_t i = 0; i < seed; ++i)
      values.push_back(static_cast<std::int64_t>(random.bits()) >> random.below(64));
    const auto code = [&](auto& coder, std::vector<std::int64_t> numbers) {
      detail::MagnitudeModel model(1);
      detail::Random expected(seed);
      for (std::int64_t& number : numbers) {
        const auto size = static_cast<detail::Size>(expected.below(131073) >> expected.below(16));
        const detail::Size shift = detail::MagnitudeModel::shift(size);
        const detail::Word magnitude = detail::magnitude_of(number);
        const unsigned symbol = model.code_symbol(coder, detail::MagnitudeModel::size_class(size), shift, magnitude);
        number = detail::code_sign(coder, number, model.code_rest(coder, symbol, shift, magnitude));
      }
      return numbers;
    };
    detail::RangeEncoder encoder;
    REQUIRE(code(encoder, values) == values);
    const std::string bytes = encoder.finish();
    detail::RangeDecoder decoder(bytes);
    REQUIRE(code(decoder, std::vector<std::int64_t>(values.size())) == values);
  }
}

}  // namespace mcsfb::test::range_coder_test
