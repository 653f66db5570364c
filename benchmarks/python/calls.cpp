// The C++ side of compare.py. It prints its signal, and then the seconds of each call that standard input names.
#include <map>

#include "../lifting.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/transform/iterated.hpp"

int main() try {
  using namespace mcsfb;
  const experiments::Sparse W = experiments::grid685();
  const experiments::Problem problem = experiments::large_problem("grid685");
  const experiments::Sparse& L = problem.laplacian;
  const Eigen::VectorXd& f = problem.signal;
  const Eigen::MatrixXd many = f.replicate(1, 16);
  const IteratedMcsfb<> iterated(L);
  const FastMcsfb<> fast(L);
  const Codec codec(L);
  const auto coefficients = iterated.analyze(f);
  const Bytes data = codec.encode(f, {.max_error = 0.01});
  const std::map<std::string, std::function<void()>> calls{
      {"laplacian", [&] { static_cast<void>(laplacian(W)); }},
      {"IteratedMcsfb", [&] { const IteratedMcsfb<> again(L); }},
      {"analyze", [&] { static_cast<void>(iterated.analyze(f)); }},
      {"analyze 16", [&] { static_cast<void>(iterated.analyze(many)); }},
      {"synthesize", [&] { static_cast<void>(iterated.synthesize(coefficients)); }},
      {"FastMcsfb", [&] { const FastMcsfb<> again(L); }},
      {"FastMcsfb and notes", [&] { static_cast<void>(FastMcsfb<>(L).notes()); }},
      {"fast analyze", [&] { static_cast<void>(fast.analyze(f)); }},
      {"Codec", [&] { const Codec again(L); }},
      {"encode", [&] { static_cast<void>(codec.encode(f, {.max_error = 0.01})); }},
      {"decode", [&] { static_cast<void>(codec.decode(data)); }},
      {"heat_diffusion", [&] { static_cast<void>(heat_diffusion(L, f, 2)); }},
      {"apply_function", [&] {
         static_cast<void>(apply_function(
             L, [](double x) { return 1 / (1 + x); }, f));
       }}};
  std::cout << f.transpose().format(Eigen::IOFormat(17, Eigen::DontAlignCols)) << std::endl;
  for (std::string name; std::getline(std::cin, name);) {
    std::cout << experiments::seconds(calls.at(name), 1) << std::endl;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
