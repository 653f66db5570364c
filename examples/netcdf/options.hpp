// The options of `pack` and `unpack`. They are parsed with or without netCDF-C.
#pragma once

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "../cli/options.hpp"

namespace mcsfb::netcdf {

/// Reads all of `word` as a number that is not negative.
template <class Number>
bool parse_number(const std::string& word, Number& number) {
  std::istringstream text(word);
  return text >> number && text.eof() && !word.starts_with('-');
}

/// An option that takes [VAR=]X, and may be repeated.
inline void add_target(CLI::App& command, const std::string& kind, NetcdfArguments& arguments,
                       const std::string& help) {
  std::string option = "--" + kind;
  std::ranges::replace(option, '_', '-');
  const auto store = [&arguments, kind, option](const std::vector<std::string>& words) {
    for (const std::string& word : words) {
      const std::size_t number = word.rfind('=') + 1;  // 0 if there is no name.
      NamedTarget named{word.substr(0, number == 0 ? 0 : number - 1), {kind}};
      if (number == 1 || !parse_number(word.substr(number), named.target.value)) {
        throw CLI::ValidationError(option, "needs X or VAR=X, with a number of at least 0, but is " + word);
      }
      if (std::ranges::count(arguments.targets, named.variable, &NamedTarget::variable) > 0) {
        throw CLI::ValidationError(
            option, number == 0 ? "only one target can be without a name" : named.variable + " has two targets");
      }
      arguments.targets.push_back(named);
    }
  };
  command.add_option_function<std::vector<std::string>>(option, store, help)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("[VAR=]X")
      ->group("Targets (one without a name serves all fields that change with time; VAR=0 keeps VAR exact)");
}

inline void add_mesh_option(CLI::App& command, NetcdfArguments& arguments) {
  command.add_option("--mesh", arguments.mesh, "The netCDF file with the mesh, if it is apart")->type_name("FILE");
}

inline void add_pack_options(CLI::App& command, cli::Arguments& all) {
  NetcdfArguments& arguments = all.netcdf;
  command.add_option("FILE", arguments.input, "netCDF or Exodus, with fields on an unstructured mesh")->required();
  cli::add_output(command, all, "The packed file to write");
  add_mesh_option(command, arguments);
  cli::add_list(command, "--fill", arguments.fill, "X,...", "Fill values that the file does not declare");
  add_target(command, "max_error", arguments, "No value is off by more");
  add_target(command, "relative_error", arguments, "The same, as a share of the variable's range");
  add_target(command, "pointwise_error", arguments, "The same, as a share of each value");
  add_target(command, "nmse", arguments, "The squared error, relative to each time's and layer's squared norm");
  add_target(command, "bits", arguments, "Bits for each value");
  command.callback([&arguments] {
    if (arguments.targets.empty()) throw CLI::ValidationError("pack needs a target, such as --relative-error 1e-3");
  });
}

inline void add_unpack_options(CLI::App& command, cli::Arguments& all) {
  NetcdfArguments& arguments = all.netcdf;
  command.add_option("FILE", arguments.input, "A file from pack")->required();
  cli::add_output(command, all, "The netCDF file to write");
  cli::add_list(command, "--variables", arguments.variables, "A,B,...", "Leave out the other packed variables");
  const auto store = [&arguments](const std::string& word) {
    const std::string first = word.substr(0, word.find(':'));
    const std::string last = word.substr(word.find(':') + 1);  // All of it, if there is no colon.
    TimeRange& range = arguments.times.emplace();
    const bool is_read = (first.empty() || parse_number(first, range.first)) &&
                         (last.empty() || parse_number(last, range.last.emplace()));
    if (!is_read || range.first < 1 || range.last.value_or(range.first) < range.first) {
      throw CLI::ValidationError("--times", "needs a time or FIRST:LAST, counted from 1, but is " + word);
    }
  };
  command.add_option_function<std::string>("--times", store, "Only these times, counted from 1, with both ends")
      ->type_name("FIRST:LAST");
}

}  // namespace mcsfb::netcdf
