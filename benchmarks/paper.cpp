// Reruns the paper's experiments, and prints the tables of docs/paper-results.md.
#include <algorithm>
#include <array>
#include <exception>
#include <iostream>
#include <string_view>
#include <vector>

#include "paper/exact.hpp"
#include "paper/fast.hpp"

namespace {

struct Section {
  std::string_view name;
  void (*run)(const experiments::Folder& data);
};

constexpr std::array sections{
    Section{"exact", experiments::exact_table},
    Section{"set-up", experiments::set_up_ratio},
    Section{"symmetric", experiments::symmetric_graphs},
    Section{"fast", experiments::fast_table},
    Section{"adaptation", experiments::adaptation_table},
    Section{"samples", experiments::sample_counts},
    Section{"order", experiments::orders},
    Section{"penalties", experiments::penalties},
    Section{"sparse-coding", experiments::sparse_coding},
    Section{"thresholding", experiments::thresholding},
    Section{"fourier", experiments::approximate_fourier},
};

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string_view> wanted(argv + std::min(argc, 2), argv + argc);
  const auto is_section = [](std::string_view name) { return std::ranges::count(sections, name, &Section::name) > 0; };
  if (argc < 2 || !std::ranges::all_of(wanted, is_section)) {
    std::cerr << "Usage: " << argv[0] << " DATA_FOLDER [SECTION...]\nSections, all by default:";
    for (const Section& section : sections) std::cerr << ' ' << section.name;
    std::cerr << '\n';
    return 2;
  }
  for (const Section& section : sections) {
    if (wanted.empty() || std::ranges::count(wanted, section.name) > 0) section.run(argv[1]);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
