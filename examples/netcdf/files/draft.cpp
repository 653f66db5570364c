#include "draft.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <utility>

#include "mcsfb/io/output.hpp"

namespace mcsfb::netcdf {
namespace {

/// netCDF-C needs a file with a name, which a signal would leave behind.
std::atomic<const char*> draft_name = nullptr;

void remove_draft(int signal) {
  if (const char* const name = draft_name) unlink(name);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

int put_attribute(const Object& owner, const Attribute& attribute, const std::string& name) {
  if (attribute.type != NC_STRING) {
    return nc_put_att(owner.group_id, owner.id, name.c_str(), attribute.type,
                      attribute.bytes.size() / size_of(attribute.type), attribute.bytes.data());
  }
  std::vector<const char*> strings;
  strings.reserve(attribute.strings.size());
  for (const std::string& string : attribute.strings) strings.push_back(string.c_str());
  return nc_put_att_string(owner.group_id, owner.id, name.c_str(), strings.size(), strings.data());
}

}  // namespace

Draft::Draft(const std::string& output, const std::vector<std::string>& inputs, const Kind& kind)
    : output_(output), kind_(kind) {
  refuse_url(output);
  check_output(output, {inputs.begin(), inputs.end()});
  require(!detail::is_stream(output), output, ": netCDF is written to a regular file, and not to a pipe or device");
  const std::filesystem::path target = std::filesystem::weakly_canonical(detail::writable_target(output));
  file_ = std::make_unique<detail::TemporaryFile>(target, detail::TemporaryFile::named);
  name_ = file_->name();
  check(nc_create(name_.c_str(), NC_CLOBBER | kind.mode, &handle_.id), output + ": cannot write the file");
  // Every value is written, so a classic file need not be filled first. netCDF-4 would record this setting.
  if (!kind.is_hdf5()) check(nc_set_fill(handle_.id, NC_NOFILL, nullptr), output);
  draft_name = name_.c_str();
  for (const int signal : {SIGHUP, SIGINT, SIGTERM, SIGXFSZ}) {
    if (std::signal(signal, remove_draft) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

Draft::~Draft() {
  draft_name = nullptr;
}

void Draft::define(Contents& contents) {
  std::map<std::string, int> group_ids{{"", handle_.id}};
  for (Group& group : contents) {
    group.file = output_;
    if (!group.path.empty()) {
      check(nc_def_grp(group_ids.at(parent_of(group.path)), group.name.c_str(), &group_ids[group.path]), group.where());
    }
    group.group_id = group_ids.at(group.path);
    define_attributes(group);
    for (const Dimension& dimension : group.dimensions) define(group, dimension);
    for (Variable& variable : group.variables) define(group, variable);
  }
  check(nc_enddef(handle_.id), output_ + ": cannot write the file");
}

void Draft::define(const Group& group, const Dimension& dimension) {
  check(nc_def_dim(group.group_id, dimension.name.c_str(), dimension.is_unlimited ? NC_UNLIMITED : dimension.length,
                   &dimension_ids_[dimension.path]),
        output_ + ": dimension " + dimension.path);
}

void Draft::define(const Group& group, Variable& variable) {
  constexpr int deflate_level = 4;
  variable.file = output_;
  variable.group_id = group.group_id;
  std::vector<int> ids;
  ids.reserve(variable.dimensions.size());
  for (const Dimension& dimension : variable.dimensions) ids.push_back(dimension_ids_.at(dimension.path));
  const auto checked = [&](int status) { check(status, variable.where()); };
  checked(nc_def_var(group.group_id, variable.name.c_str(), variable.type, static_cast<int>(ids.size()), ids.data(),
                     &variable.id));
  if (!variable.chunks.empty()) {
    checked(nc_def_var_chunking(group.group_id, variable.id, NC_CHUNKED, variable.chunks.data()));
  }
  if (variable.is_deflated) checked(nc_def_var_deflate(group.group_id, variable.id, NC_SHUFFLE, 1, deflate_level));
  if (variable.is_big_endian) checked(nc_def_var_endian(group.group_id, variable.id, NC_ENDIAN_BIG));
  variable.chunks = chunks_of(variable);
  define_attributes(variable);
}

void Draft::define_attributes(const Object& owner) const {
  for (const Attribute& attribute : owner.attributes) {
    int status = put_attribute(owner, attribute, attribute.name);
    // A classic file may have a name that HDF5 uses, or a `_FillValue` that does not fit its variable.
    if (kind_.is_hdf5() && (status == NC_ENAMEINUSE || status == NC_EBADTYPE || status == NC_EINVAL)) {
      status = put_attribute(owner, attribute, reserved_prefix + attribute.name);
    }
    check(status, owner.where() + ": attribute " + attribute.name);
  }
}

void Draft::discard() {
  nc_abort(std::exchange(handle_.id, -1));
}

void Draft::commit() {
  check(handle_.close(), output_ + ": cannot write the file");
  file_->commit({});
  draft_name = nullptr;
}

}  // namespace mcsfb::netcdf
