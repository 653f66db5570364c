// Coefficient and design files: each input as it stands, and again in a sound frame, to get past the checksum.
#include "fuzzing.hpp"
#include "mcsfb/io/stored/stored_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcsfb;
  detail::Source source{.name = "input", .bytes = {data, data + size}};
  const auto parse = [&] { return detail::parse_stored_file(source); };
  fuzz::unless_refused(parse);

  constexpr std::size_t frame_size = detail::stored_header_size + detail::checksum_size;
  if (size < frame_size) return 0;
  source.bytes = detail::framed(source.bytes.substr(detail::stored_header_size, size - frame_size), 1 + size % 3);
  const auto file = fuzz::unless_refused(parse);
  if (!file) return 0;
  fuzz::expect(file->values.columns == 0 || file->values.rows == file->design->atoms());
  fuzz::expect(std::ssize(file->values.values) == file->values.rows * file->values.columns);
  source.bytes = detail::framed(detail::start_contents(*file->design, 0));
  fuzz::expect(parse().design->sets == file->design->sets);
  return 0;
}
