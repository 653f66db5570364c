// Reruns the paper's experiments, and prints the tables of docs/paper-results.md.
#include <array>

#include "paper/comparison.hpp"
#include "paper/exact.hpp"
#include "paper/fast.hpp"

namespace {

using experiments::Section;

constexpr std::array sections{
    Section{"exact", experiments::exact_table},
    Section{"set-up", experiments::set_up_ratio},
    Section{"symmetric", experiments::symmetric_graphs},
    Section{"fast", experiments::fast_table},
    Section{"qmf", experiments::qmf_table},
    Section{"diffusion", experiments::diffusion_table},
    Section{"iterated", experiments::iterated_table},
    Section{"kept", experiments::kept_table},
    Section{"adaptation", experiments::adaptation_table},
    Section{"samples", experiments::sample_counts},
    Section{"order", experiments::orders},
    Section{"penalties", experiments::penalties},
    Section{"sparse-coding", experiments::sparse_coding},
    Section{"thresholding", experiments::thresholding},
    Section{"fourier", experiments::approximate_fourier},
};

}  // namespace

int main(int argc, char** argv) {
  return experiments::run_sections(sections, argc, argv);
}
