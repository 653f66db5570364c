// The commands, their options and their help.
#include <algorithm>
#include <filesystem>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "../netcdf/options.hpp"
#include "files/outputs.hpp"
#include "mcsfb/version.hpp"
#include "options.hpp"

namespace mcsfb::cli {
namespace {

constexpr int bad_usage = 2;  // The exit status.

/// Leaves out of the help what each option excludes and needs, which the error messages give.
class PlainHelp : public CLI::Formatter {
 public:
  PlainHelp() { column_width(32); }

  std::string make_option_name(const CLI::Option* option, bool is_positional) const override {
    const std::string names = Formatter::make_option_name(option, is_positional);
    return names.substr(0, names.find("{false}"));
  }

  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_positional() || option->get_items_expected_max() == 0 ? "" : " " + option->get_type_name();
  }
};

CLI::App& add_command(CLI::App& app, const std::string& name, const std::string& help, const std::string& example) {
  return *app.add_subcommand(name, help)->footer("Example:\n  mcsfb " + name + " " + example);
}

void add_demo(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_command(app, "demo", "Transform, compress and encode a signal on a generated graph", "--export demo");
  add_number<Index>(command, "--vertices", arguments.demo_vertices, "Size of the sensor network (default: 3000)", 1);
  add_seed(command, arguments);
  add_export(command, arguments);
}

void add_analyze(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_command(app, "analyze", "Turn signals into coefficients", "roads.mtx traffic.txt -o traffic.mcsfb --bands 4");
  add_output(command, arguments, "The coefficient file to write");
  add_choice(command, "--method", arguments.method, method_names,
             "lossless (default), iterated (quickest) and exact invert exactly; random and adapted approximate");
  command.add_option("--design", arguments.stored, "Skip the set-up: reuse the atoms of an earlier file")
      ->type_name("FILE");
  add_filter_options(command, arguments);
  add_layout_options(command, arguments);
  add_choice<bool>(command, "--scenario", arguments.scenario_b, {{"A", false}, {"B", true}},
                   "random, adapted: A (default) is faster, B more accurate");
  add_number<Index>(command, "--samples", arguments.samples, "random, adapted: values to store (default: N)", 1);
  add_number(command, "--max-surplus", arguments.max_surplus, "lossless: share of extra atoms allowed (default: 0.02)",
             0.0, 1.0);
  command.add_flag("--allow-lossy", arguments.allow_lossy, "lossless: only warn if the set-up fails its check");
  add_number(command, "--max-iterations", arguments.max_iterations, "The most that a synthesis may need", 1,
             limits::iterations);
  add_max_vertices(command, arguments);
  add_max_work(command, arguments);
  add_graph(command, arguments);
  add_signal(command, arguments)->required();
  add_export_with_coordinates(command, arguments);
}

void add_compress(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "compress", "Keep the few coefficients that best describe a signal",
                                  "points.txt heat.txt --knn 10 -o heat.mcsfb --keep 0.1");
  add_output(command, arguments, "The coefficient file to write");
  add_number(command, "--keep", arguments.keep, "The most values to store, as a share of N", above_zero, 1.0);
  add_number<Index>(command, "--count", arguments.count, "The same, as a number", 1)->excludes("--keep");
  add_number(command, "--nmse", arguments.nmse, "The error at which to stop", above_zero);
  add_filter_options(command, arguments);
  add_graph(command, arguments);
  add_signal(command, arguments)->required();
  add_export_with_coordinates(command, arguments);
}

void add_synthesize(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_command(app, "synthesize", "Turn coefficients back into signals", "roads.mtx traffic.mcsfb -o restored.txt");
  add_signal_output(command, arguments);
  add_number(command, "--band", arguments.band, "Only this band's part, counted from 0", 0);
  add_number(command, "--tolerance", arguments.tolerance, "Where the solver stops", above_zero);
  add_number(command, "--max-iterations", arguments.max_iterations, "Where it gives up", 1, limits::iterations);
  add_max_work(command, arguments);
  add_max_vertices(command, arguments)->group("");  // For scripts that give it: a stored design has no limit.
  add_graph(command, arguments);
  command.add_option("FILE", arguments.stored, "Coefficients from analyze or compress")->required();
  add_export_with_coordinates(command, arguments);
}

void add_encode(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "encode", "Store signals in few bytes, within a stated error",
                                  "scan.ply scan.ply --column intensity --max-error 0.5 -o intensity.mcz");
  add_output(command, arguments, "The stream to write");
  for (CLI::Option* target : {
           add_number(command, "--max-error", arguments.max_error, "No value is off by more; 0 is exact", 0.0),
           add_number(command, "--relative-error", arguments.relative_error,
                      "The same, as a share of each signal's range", 0.0),
           add_number(command, "--pointwise-error", arguments.pointwise_error,
                      "The same, as a share of each value, below 1", 0.0, 1.0),
           add_number(command, "--nmse", arguments.nmse, "The squared error, relative to the signal's squared norm",
                      0.0),
           add_number(command, "--bits", arguments.bits, "Bits for each value, header included", above_zero),
       }) {
    target->group("Target (give one)");
  }
  add_list(command, "--fill", arguments.fill, "X,...", "Values that mean no data: kept exactly, and in no range");
  command.add_flag("--with-graph", arguments.with_graph, "Store the graph too, so that decode needs only the stream");
  add_number<Index>(command, "--times-per-chunk", arguments.times_per_chunk,
                    "Fewer are quicker to pick from, and take more bytes (default: up to 64)", 1);
  add_number(command, "--effort", arguments.effort, "1 (default) to 4: more time for fewer bytes", 1, 4);
  add_graph(command, arguments);
  add_signal(command, arguments)->required();
  add_missing(command, arguments);
  add_export_with_coordinates(command, arguments);
}

void add_decode(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_command(app, "decode", "Turn a stream back into signals", "scan.ply intensity.mcz -o intensity.ply");
  add_signal_output(command, arguments);
  command.add_option("--column", arguments.column,
                     "One signal or time, with its layers: its name, or its position from 1");
  command.add_flag("--same-layout", arguments.same_layout, "Write a row for each signal if the encoded file had one");
  command.add_flag("--salvage", arguments.salvage, "Of a cut or altered stream, give the chunks before the damage");
  add_max_memory(command, arguments);
  add_number(command, "--levels", arguments.levels, "A preview from the N coarsest levels, with no error bound", 1);
  add_graph(command, arguments)->required(false);
  command.add_option("FILE", arguments.stream, "A stream from encode; it needs no GRAPH if it was made --with-graph");
  command.callback([&arguments] {
    if (arguments.stream.empty()) std::swap(arguments.stream, arguments.graph.path);
    if (arguments.stream.empty()) throw CLI::RequiredError("FILE");
  });
  add_export_with_coordinates(command, arguments);
}

void add_pack(CLI::App& app, Arguments& arguments) {
  netcdf::add_pack_options(add_command(app, "pack", "Store a model's netCDF file in few bytes, within stated errors",
                                       "run.nc -o small.nc --relative-error 1e-3 --max-error salt=0.001"),
                           arguments);
}

void add_unpack(CLI::App& app, Arguments& arguments) {
  netcdf::add_unpack_options(
      add_command(app, "unpack", "Turn a packed file back into plain netCDF", "small.nc -o run.nc --times 10:20"),
      arguments);
}

void add_info(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "info", "Say how a graph and a signal are read, or what a stored file holds",
                                  "roads.csv traffic.csv");
  netcdf::add_mesh_option(command, arguments.netcdf);
  add_graph(command, arguments);
  add_signal(command, arguments);
  add_missing(command, arguments);
}

void add_spectrum(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "spectrum", "Estimate the eigenvalues, and a signal's Fourier transform",
                                  "roads.mtx traffic.txt --json");
  add_filter_options(command, arguments);
  add_layout_options(command, arguments);
  add_graph(command, arguments);
  add_signal(command, arguments);
  add_export(command, arguments);
}

void add_denoise(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "denoise", "Remove white noise", "roads.mtx noisy.txt -o clean.txt");
  add_signal_output(command, arguments);
  add_same_layout(command, arguments);
  add_number(command, "--noise", arguments.noise, "Its standard deviation (default: estimated)", 0.0);
  add_number(command, "--threshold", arguments.threshold, "Drop what is weaker than X times the noise", 0.0);
  add_filter_options(command, arguments);
  add_graph(command, arguments);
  add_signal(command, arguments)->required();
  add_export_with_coordinates(command, arguments);
}

void add_inpaint(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, "inpaint", "Fill in the values that are NaN or empty",
                                  "stations.csv rain.csv --radius 25 --column march -o filled.csv");
  add_signal_output(command, arguments);
  add_same_layout(command, arguments);
  add_choice<bool>(command, "--unreachable", arguments.keep_unreachable, {{"refuse", false}, {"keep", true}},
                   "For a component with no known value: an error (default), or NaN");
  add_number(command, "--smoothness", arguments.smoothness, "1 averages; 2 (default) carries slopes into a hole", 1);
  add_number(command, "--tolerance", arguments.tolerance, "Where the solver stops", above_zero);
  add_number(command, "--max-iterations", arguments.max_iterations, "Where it gives up", 1, limits::iterations);
  add_graph(command, arguments);
  add_signal(command, arguments)->required();
  add_missing(command, arguments);
  add_export_with_coordinates(command, arguments);
}

/// Throws `CLI::ValidationError` for options that do not go together.
void check_combination(const CLI::App& command, const Arguments& arguments) {
  const auto need = [](bool condition, const std::string& message) {
    if (!condition) throw CLI::ValidationError(message);
  };
  need(std::ranges::count(arguments.input_paths(), "-") <= 1, "only one file can come from standard input");
  for (const CLI::Option* option : command.get_options()) {
    // An unset shell variable must not pass for an option that was left out.
    need(std::ranges::count(option->results(), "") == 0, option->get_name() + " is empty");
  }
  need(!arguments.json || !arguments.writes_to_standard_output, "--json and -o cannot both use standard output");
  need(!arguments.sigma || arguments.graph_is_points() || arguments.graph_options.distances,
       "--sigma needs --knn, --radius or --distances");
  const bool has_coordinates = !arguments.coordinates.path.empty();
  need(arguments.graph_is_points() || has_coordinates || (arguments.graph.axes.empty() && !arguments.graph.geographic),
       "--axes and --geographic need --knn, --radius or --coordinates");
  need(!has_coordinates || !arguments.export_folder.empty() || writes_ply(arguments),
       "--coordinates requires --export, or a PLY file as the output");
  const std::vector targets{arguments.max_error, arguments.relative_error, arguments.pointwise_error, arguments.nmse,
                            arguments.bits};
  need(arguments.command != "encode" ||
           std::count(targets.begin(), targets.end(), std::nullopt) + 1 == std::ssize(targets),
       "encode needs exactly one of --max-error, --relative-error, --pointwise-error, --nmse and --bits");
  need(arguments.command != "compress" || arguments.keep || arguments.count || arguments.nmse,
       "compress needs --keep, --count or --nmse");
}

/// Unless GRAPH holds points, the one coordinates file is that of `--coordinates`.
void pass_on_axes(Arguments& arguments) {
  if (arguments.graph_is_points()) return;
  if (arguments.coordinates.axes.empty()) arguments.coordinates.axes = arguments.graph.axes;
  arguments.coordinates.geographic |= arguments.graph.geographic;
}

/// One script can run every method with the same flags, so these are warnings.
std::vector<std::string> unused_by_analyze(const CLI::App& command, const Arguments& arguments) {
  const Method method = arguments.method.value_or(Method::lossless);
  const bool is_new = arguments.stored.empty();
  std::vector<std::string> warnings;
  const auto used_if = [&](bool is_used, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      if (is_used || command.count(name) == 0) continue;
      warnings.push_back(name + " has no effect with " + (is_new ? "--method " + name_of(method) : "--design"));
    }
  };
  used_if(is_new, {"--bands"});
  used_if(is_new && method != Method::iterated, {"--layout", "--ends"});
  used_if(is_new && (method == Method::lossless || is_fast(method)), {"--order", "--seed", "--max-iterations"});
  used_if(is_new && is_fast(method), {"--scenario", "--samples"});
  used_if(is_new && method == Method::lossless, {"--max-surplus", "--allow-lossy"});
  used_if(is_new && method == Method::exact, {"--max-vertices"});
  return warnings;
}

std::vector<std::string> warnings_about(const CLI::App& command, const Arguments& arguments) {
  if (arguments.command == "analyze") return unused_by_analyze(command, arguments);
  std::vector<std::string> warnings;
  if (arguments.command == "inpaint" && arguments.laplacian == LaplacianKind::normalized) {
    warnings.emplace_back(
        "under the normalized Laplacian, filled values follow the degrees and a constant is not kept");
  }
  const std::string extension = std::filesystem::path(arguments.output).extension().string();
  const std::vector foreign{".mtx", ".xlsx", ".xls", ".ods",  ".mat", ".obj", ".off", ".vtk",
                            ".vtu", ".nc",   ".h5",  ".json", ".npz", ".gz",  ".zip"};
  if (arguments.writes_signals && arguments.format == SignalFormat::automatic &&
      std::ranges::count(foreign, extension) > 0) {
    warnings.push_back(arguments.output + " is written as plain text; the other formats are .csv, .npy and .ply");
  }
  return warnings;
}

}  // namespace

std::optional<int> parse(int argc, char** argv, Arguments& arguments) {
  CLI::App app("M-channel critically sampled filter banks for signals on graphs.", "mcsfb");
  app.formatter(std::make_shared<PlainHelp>());
  app.footer("`mcsfb COMMAND --help` gives a command's options and an example. A file named - is standard input.");
  app.set_version_flag("--version", "mcsfb " + std::to_string(MCSFB_VERSION_MAJOR) + "." +
                                        std::to_string(MCSFB_VERSION_MINOR) + "." +
                                        std::to_string(MCSFB_VERSION_PATCH));
  app.require_subcommand(0, 1);  // If one were required, an unknown word would be reported as a missing command.
  add_general_options(app, arguments);
  for (const auto add : {add_demo, add_info, add_pack, add_unpack, add_analyze, add_compress, add_synthesize,
                         add_encode, add_decode, add_spectrum, add_denoise, add_inpaint}) {
    add(app, arguments);
  }
  for (CLI::App* command : app.get_subcommands({})) add_general_options(*command, arguments);
  try {
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      std::cerr << app.help();
      return bad_usage;
    }
    const CLI::App& command = *app.get_subcommands().front();
    arguments.command = command.get_name();
    arguments.graph_options.declared_types = arguments.command == "encode";
    arguments.writes_signals = command.get_option_no_throw("--format") != nullptr;
    arguments.writes_to_standard_output = writes_to_standard_output(arguments);
    check_combination(command, arguments);
    pass_on_axes(arguments);
    arguments.warnings = warnings_about(command, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : bad_usage;
  }
  return std::nullopt;
}

}  // namespace mcsfb::cli
