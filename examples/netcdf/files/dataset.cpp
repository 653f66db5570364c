#include "dataset.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <utility>

namespace mcsfb::netcdf {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

/// Calls one of the functions that give a count and a list of ids: first for the count, and then for the list.
template <class Inquire>
std::vector<int> ids_from(const Inquire& inquire, const Object& owner) {
  int count = 0;
  check(inquire(owner.group_id, &count, nullptr), owner.where());
  std::vector<int> ids(count);
  check(inquire(owner.group_id, &count, ids.data()), owner.where());
  return ids;
}

void read_attributes(Object& owner) {
  int count = 0;
  check(nc_inq_varnatts(owner.group_id, owner.id, &count), owner.where());
  for (int k = 0; k < count; ++k) {
    Name name{};
    check(nc_inq_attname(owner.group_id, owner.id, k, name.data()), owner.where());
    Attribute& attribute = owner.attributes.emplace_back(Attribute{name.data()});
    const std::string context = owner.where() + ": attribute " + attribute.name;
    std::size_t length = 0;
    check(nc_inq_att(owner.group_id, owner.id, name.data(), &attribute.type, &length), context);
    if (attribute.type != NC_STRING) {
      attribute.bytes.resize(length * size_of(attribute.type));
      check(nc_get_att(owner.group_id, owner.id, name.data(), attribute.bytes.data()), context);
      continue;
    }
    std::vector<char*> strings(length);
    check(nc_get_att_string(owner.group_id, owner.id, name.data(), strings.data()), context);
    for (const char* string : strings) attribute.strings.emplace_back(string == nullptr ? "" : string);
    nc_free_string(length, strings.data());
  }
}

/// Reads the tree of groups.
class ContentsReader {
 public:
  explicit ContentsReader(Contents& contents) : contents_(contents) {}

  void read_group(const Object& object) {
    Group group{object};
    for (const int type : ids_from(nc_inq_typeids, group)) {
      Name name{};
      check(nc_inq_type(group.group_id, type, name.data(), nullptr), group.where());
      fail(group.where(), ": the user-defined type ", name.data(), " cannot be kept");
    }
    read_attributes(group);
    read_dimensions(group);
    for (const int id : ids_from(nc_inq_varids, group)) group.variables.push_back(read_variable(group, id));
    contents_.push_back(std::move(group));
    for (const int id : ids_from(nc_inq_grps, object)) {
      Name name{};
      check(nc_inq_grpname(id, name.data()), object.where());
      read_group({name.data(), path_in(object.path, name.data()), {}, object.file, id});
    }
  }

 private:
  void read_dimensions(Group& group) {
    const std::vector<int> unlimited = ids_from(nc_inq_unlimdims, group);
    const auto own_ids = [](int id, int* count, int* ids) { return nc_inq_dimids(id, count, ids, 0); };
    for (const int id : ids_from(own_ids, group)) {
      Name name{};
      std::size_t length = 0;
      check(nc_inq_dim(group.group_id, id, name.data(), &length), group.where());
      dimensions_[id] = {name.data(), path_in(group.path, name.data()), length, std::ranges::count(unlimited, id) > 0};
      group.dimensions.push_back(dimensions_[id]);
    }
  }

  [[nodiscard]] Variable read_variable(const Group& group, int id) const {
    Name name{};
    nc_type type = NC_NAT;
    int rank = 0;
    check(nc_inq_var(group.group_id, id, name.data(), &type, &rank, nullptr, nullptr), group.where());
    Variable variable{{name.data(), path_in(group.path, name.data()), {}, group.file, group.group_id, id}, type};
    require(type <= NC_MAX_ATOMIC_TYPE, variable.where(), ": a user-defined type cannot be kept");
    std::vector<int> ids(rank);
    check(nc_inq_vardimid(group.group_id, id, ids.data()), variable.where());
    for (const int dimension : ids) {
      require(dimensions_.contains(dimension), variable.where(), ": a dimension of another group cannot be kept");
      variable.dimensions.push_back(dimensions_.at(dimension));
    }
    read_attributes(variable);
    variable.chunks = chunks_of(variable);
    int order = NC_ENDIAN_NATIVE;
    variable.is_big_endian = nc_inq_var_endian(group.group_id, id, &order) == NC_NOERR && order == NC_ENDIAN_BIG;
    return variable;
  }

  Contents& contents_;
  std::map<int, Dimension> dimensions_;
};

}  // namespace

int Handle::close() {
  const int status = id < 0 ? NC_NOERR : nc_close(std::exchange(id, -1));
  // At exit, HDF5 crashes on a file that it could not close, as on a full disk. This handler runs before its own.
  if (status != NC_NOERR) std::atexit([] { std::_Exit(EXIT_FAILURE); });
  return status;
}

void refuse_url(const std::string& path) {
  require(path.find("://") == std::string::npos, path, ": this is a URL, and only local files are opened");
}

Shape chunks_of(const Variable& variable) {
  int storage = NC_CONTIGUOUS;
  Shape chunks(variable.dimensions.size());
  check(nc_inq_var_chunking(variable.group_id, variable.id, &storage, chunks.data()), variable.where());
  return storage == NC_CHUNKED ? chunks : Shape{};
}

Dataset::Dataset(const std::string& path) {
  refuse_url(path);
  // A canonical path starts with a slash and has no two in a row, so netCDF-C cannot take it for a URL either.
  std::error_code error;
  const std::filesystem::path local = std::filesystem::canonical(path, error);
  require(path != "-" && (error || std::filesystem::is_regular_file(local)), path,
          ": netCDF is read from a regular file, and not from a folder, pipe or device");
  require(!error, path, ": cannot open the file: ", error.message());
  require_whole_classic(path);

  // Values are moved in whole chunks, so a cache for each variable would only make the memory grow with the file.
  check(nc_set_chunk_cache(1, 1, 1), path);
  const int status = nc_open(local.c_str(), NC_NOWRITE, &handle_.id);
  require(status != NC_ENOTNC, path, ": this is not a netCDF file");
  require(status != NC_EHDFERR, path, ": HDF5 cannot open the file: it is cut short, damaged or still being written");
  check(status, path);
  int format = 0;
  check(nc_inq_format(handle_.id, &format), path);
  const auto* const kind = std::ranges::find(kinds, format, &Kind::format);
  require(kind != kinds.end(), path, ": this kind of netCDF is not known");
  kind_ = *kind;
  ContentsReader(contents_).read_group({.file = path, .group_id = handle_.id});
}

}  // namespace mcsfb::netcdf
