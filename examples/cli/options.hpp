// The groups of options that several commands share.
#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <limits>
#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "arguments.hpp"

namespace mcsfb::cli {

/// The `least` of a number that must be positive.
inline constexpr double above_zero = std::numeric_limits<double>::min();

/// One of several words, in either case.
template <class Value, class Target>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Target& target,
                        const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  std::string listed;
  for (const auto& choice : choices) {
    words.push_back(choice.first);
    listed += (listed.empty() ? "" : "|") + choice.first;
  }
  const auto store = [&target, words, choices](const std::string& word) {
    target = choices[std::ranges::find(words, word) - words.begin()].second;
  };
  return app.add_option_function<std::string>(name, store, help)
      ->transform(CLI::IsMember(words, CLI::ignore_case).description(""))
      ->type_name(listed);
}

/// A decimal number from `least` to `most`. NaN is in no range.
template <class Number, class Target>
CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target, const std::string& help, Number least,
                        Number most = std::numeric_limits<Number>::max()) {
  const auto store = [&target, name, least, most](const std::string& word) {
    std::istringstream text(word);
    Number value{};
    const bool wraps = std::is_unsigned_v<Number> && word.find('-') != std::string::npos;
    if (wraps || !(text >> value) || !text.eof() || value < least || value > most) {
      std::ostringstream message;
      message << "needs a " << (std::is_integral_v<Number> ? "whole " : "") << "number ";
      if (static_cast<double>(least) == above_zero) {
        message << "above 0";
      } else {
        message << "of at least " << least;
      }
      if (most < std::numeric_limits<Number>::max()) message << " and at most " << most;
      throw CLI::ValidationError(name, message.str() + ", but is " + word);
    }
    target = value;
  };
  return app.add_option_function<std::string>(name, store, help)->type_name(std::is_integral_v<Number> ? "N" : "X");
}

/// Values that are separated by commas.
template <class Value>
CLI::Option* add_list(CLI::App& app, const std::string& name, std::vector<Value>& target, const std::string& form,
                      const std::string& help) {
  return app.add_option(name, target, help)->delimiter(',')->allow_extra_args(false)->type_name(form);
}

inline void add_general_options(CLI::App& app, Arguments& arguments) {
  app.add_flag("--json", arguments.json, "Print the result as one JSON object");
  app.add_flag("-q,--quiet", arguments.quiet, "Print no progress and no summary, only warnings and errors");
  constexpr int most_threads = 1024;  // OpenMP ends the process if it cannot start as many as it is asked for.
  add_number(app, "--threads", arguments.threads, "Threads to use (default: all)", 1, most_threads);
}

inline void add_seed(CLI::App& app, Arguments& arguments) {
  add_number<std::uint64_t>(app, "--seed", arguments.seed, "Seed of all random choices (default: 0)", 0);
}

inline void add_filter_options(CLI::App& app, Arguments& arguments) {
  add_number(app, "--bands", arguments.bands, "Number of bands", 1);
  add_number(app, "--order", arguments.order, "Order of the polynomial filters", 1, limits::order);
  add_seed(app, arguments);
}

inline void add_layout_options(CLI::App& app, Arguments& arguments) {
  add_choice<BandLayout>(app, "--layout", arguments.layout,
                         {{"spectrum-log", BandLayout::spectrum_logarithmic},
                          {"spectrum-even", BandLayout::spectrum_even},
                          {"support-log", BandLayout::support_logarithmic},
                          {"support-even", BandLayout::support_even}},
                         "Share out the eigenvalues (spectrum) or their interval (support)");
  add_list(app, "--ends", arguments.ends, "X,Y,...", "The ends between the bands")->excludes("--bands", "--layout");
}

inline CLI::Option* add_max_vertices(CLI::App& app, Arguments& arguments) {
  return add_number<Index>(app, "--max-vertices", arguments.max_vertices, "exact: the largest graph (default: 10000)",
                           1);
}

inline void add_max_work(CLI::App& app, Arguments& arguments) {
  add_number(app, "--max-work", arguments.max_work,
             "The most that a file may ask for, as bands * order * iterations (default: 5e7)", above_zero);
}

inline void add_max_memory(CLI::App& app, Arguments& arguments) {
  const auto store = [&arguments](std::size_t bytes) { arguments.max_memory = bytes; };
  app.add_option_function<std::size_t>(
         "--max-memory", store,
         "The most that a stream may ask for, such as 8GiB (default: 4GiB + 4096 times its size)")
      ->transform(CLI::AsSizeValue(true).description(""))
      ->type_name("SIZE");
}

/// --NAME and --no-NAME. Bound directly, CLI11 would turn an absent flag into `false`.
inline CLI::Option* add_switch(CLI::App& app, const std::string& start, const std::string& name,
                               std::optional<bool>& target, const std::string& help) {
  const auto store = [&target](std::int64_t balance) { target = balance > 0; };
  return app.add_flag_function(start + name + ",!" + start + "no-" + name, store, help);
}

inline CLI::Option* add_separator(CLI::App& app, const std::string& name, TextOptions& text) {
  const auto store = [&text, name](const std::string& word) {
    const std::map<std::string, char> named{{"comma", ','}, {"semicolon", ';'}, {"space", ' '}, {"tab", '\t'}};
    if (word.size() != 1 && !named.contains(word)) {
      throw CLI::ValidationError(name, "needs one character, but is " + word);
    }
    text.separator = word.size() == 1 ? word.front() : named.at(word);
  };
  return app.add_option_function<std::string>(name, store, "Between the columns: a character, tab or space");
}

/// Each file has flags of its own: a `--header` that was meant for the signal must not cost the graph its first edge.
inline void add_text_options(CLI::App& app, InputFile& file, const std::string& group) {
  const std::string start = "--" + file.prefix;
  for (CLI::Option* option : {
           app.add_option(start + "encoding", file.text.encoding, "Code page of text that is not Unicode"),
           add_separator(app, start + "separator", file.text),
           add_choice<bool>(app, start + "decimal", file.text.decimal_comma, {{"comma", true}, {"point", false}},
                            "The decimal mark"),
           add_switch(app, start, "header", file.text.header, "Whether the first row names the columns"),
           add_switch(app, start, "vertex-column", file.vertex_column, "Whether a column gives each row's vertex"),
       }) {
    option->group(group);
  }
}

/// The flags of a coordinates file, which begin with `start`.
inline void add_axes(CLI::App& app, const std::string& start, InputFile& file, const std::string& group) {
  add_list(app, start + "axes", file.axes, "A,B,...", "Points: the columns that are axes, by name or position from 1")
      ->group(group);
  app.add_flag(start + "geographic", file.geographic, "Points: longitude and latitude, with distances in km")
      ->group(group);
}

inline CLI::Option* add_graph(CLI::App& app, Arguments& arguments) {
  const std::string group = "Reading GRAPH";
  GraphFileOptions& file = arguments.graph_options;
  CLI::Option* const knn = add_number<Index>(app, "--knn", arguments.knn, "Join each point to its N nearest", 1);
  CLI::Option* const radius = add_number(app, "--radius", arguments.radius, "Join points at most X apart", above_zero);
  knn->group(group)->excludes(radius->group(group));
  add_number(app, "--sigma", arguments.sigma, "A length d gets the weight exp(-d^2/X^2)", above_zero)->group(group);
  add_axes(app, "--", arguments.graph, group);
  for (CLI::Option* option : {
           app.add_flag("--operator", file.is_operator, "GRAPH is a Laplacian or another Hermitian matrix already"),
           app.add_flag("--negate", arguments.negate, "The operator has the other sign, as W - D has")
               ->needs("--operator"),
           add_choice<GraphFormat>(
               app, "--graph-format", file.format,
               {{"edges", GraphFormat::edge_list}, {"matrix", GraphFormat::matrix}, {"metis", GraphFormat::metis}},
               "For text that could be several of these"),
           add_choice<MeshWeights>(app, "--weights", file.weights,
                                   {{"unit", MeshWeights::unit}, {"cotangent", MeshWeights::cotangent}},
                                   "Of a mesh's edges (default: unit)"),
           add_choice<bool>(app, "--on", file.on_faces, {{"vertices", false}, {"faces", true}},
                            "Where a mesh has its values (default: vertices)"),
           app.add_flag("--weld", file.weld, "Join a mesh's vertices that are at one position"),
           app.add_flag("--symmetrize", file.symmetrize, "Make a directed graph undirected"),
           app.add_flag("--sum-duplicates", file.sum_duplicates, "Add up repeated entries"),
           add_choice<Numbering>(app, "--numbering", file.numbering,
                                 {{"0", Numbering::from_zero}, {"1", Numbering::from_one}, {"names", Numbering::names}},
                                 "How an edge list refers to its vertices"),
           add_number<Index>(app, "--vertex-count", file.vertex_count, "For a list whose last vertices have no edge",
                             1),
           app.add_option("--weight-column", file.weight_column, "Its name, its position from 1, or none"),
           add_list(app, "--end-columns", file.end_columns, "A,B", "The columns that hold the ends of each edge"),
           app.add_flag("--bipartite", file.bipartite, "The two ends are numbered separately"),
           app.add_flag("--distances", file.distances, "The values are lengths, to be weighed with --sigma"),
       }) {
    option->group(group)->excludes(knn, radius);
  }
  add_choice<LaplacianKind>(
      app, "--laplacian", arguments.laplacian,
      {{"combinatorial", LaplacianKind::combinatorial}, {"normalized", LaplacianKind::normalized}},
      "(default: combinatorial)")
      ->group(group)
      ->excludes("--operator");
  add_text_options(app, arguments.graph, group);
  return app.add_option("GRAPH", arguments.graph.path, "Mesh, matrix or edge list; points with --knn or --radius")
      ->required();
}

inline CLI::Option* add_signal(CLI::App& app, Arguments& arguments) {
  const std::string group = "Reading SIGNAL";
  app.add_option("--column", arguments.column, "The one signal to use: its name, or its position from 1")->group(group);
  add_number(app, "--vertex-axis", arguments.vertex_axis, "The axis that runs over the vertices, counted from 1", 1, 3)
      ->group(group);
  add_text_options(app, arguments.signal, group);
  return app.add_option("SIGNAL", arguments.signal.path,
                        "Text, CSV, Matrix Market, .npy or PLY; a column for each signal");
}

inline void add_missing(CLI::App& app, Arguments& arguments) {
  add_list(app, "--missing", arguments.missing, "X,...", "Values that mean no reading, such as -9999")
      ->group("Reading SIGNAL");
}

inline void add_output(CLI::App& app, Arguments& arguments, const std::string& help) {
  app.add_option("-o,--output", arguments.output, help)->required()->type_name("FILE");
}

inline void add_signal_output(CLI::App& app, Arguments& arguments) {
  add_output(app, arguments, "The signal to write, or - for standard output");
  add_choice<SignalFormat>(app, "--format", arguments.format,
                           {{"text", SignalFormat::text},
                            {"csv", SignalFormat::csv},
                            {"npy", SignalFormat::npy},
                            {"ply", SignalFormat::ply}},
                           "(default: by the extension, or else text)");
}

inline void add_same_layout(CLI::App& app, Arguments& arguments) {
  app.add_flag("--same-layout", arguments.same_layout, "Write a row for each signal if SIGNAL has one");
}

inline void add_export(CLI::App& app, Arguments& arguments) {
  app.add_option("--export", arguments.export_folder, "Write CSV tables for the plotting script")
      ->type_name("DIR")
      ->group("Pictures");
}

inline void add_export_with_coordinates(CLI::App& app, Arguments& arguments) {
  add_export(app, arguments);
  app.add_option("--coordinates", arguments.coordinates.path,
                 "Where each vertex lies; read with --coordinates-header and so on")
      ->type_name("FILE")
      ->group("Pictures");
  add_axes(app, "--coordinates-", arguments.coordinates, "");
  add_text_options(app, arguments.coordinates, "");
}

}  // namespace mcsfb::cli
