#include "formats/etrace/ingress/data_cells.h"

#include <fmt/core.h>

#include "formats/etrace/ingress/data_signals.h"
#include "hartline/error.h"

namespace hartline::etrace {

std::string group_names(std::string_view signal, unsigned group) {
  return group == 0 ? fmt::format("{0}_0 {0}", signal) : fmt::format("{}_{}", signal, group);
}

void require_column(const CsvReader& csv, std::string_view names, std::string_view present) {
  if (csv.has(names)) return;
  const auto first = [](std::string_view all) { return all.substr(0, all.find(' ')); };
  throw Error(ErrorCode::bad_file, fmt::format("{}: the header has {} but no {}",
                                               csv.lines().place(), first(present), first(names)));
}

void parse_type_and_size(CsvReader& csv, const CsvCell& dtype, const CsvCell& dsize, bool split,
                         IngressAccess& access) {
  access.dtype = static_cast<uint8_t>(csv.number(dtype, 15));
  const auto type = static_cast<trace::AccessType>(access.dtype);
  if (trace::access_name(type).empty()) {
    csv.reject(dtype, fmt::format("{} is reserved", access.dtype));
  }
  access.dsize = static_cast<uint8_t>(csv.number(dsize, largest_dsize(type, split)));
  if (access.dsize == 0 && has_two_values(type, split)) {
    csv.reject(dsize, "one byte cannot hold the two values of an atomic or CSR access");
  }
}

void parse_data(CsvReader& csv, const CsvCell& data, IngressAccess& access) {
  const bool wide = access.dsize > 3;
  access.data = wide ? csv.wide_number(data) : csv.number(data);
  access.data_high = wide ? data.high : 0;
}

DataCells::DataCells(CsvReader& csv, unsigned group)
    : csv_(csv),
      dretire_(csv.column(group_names("dretire", group), Radix::decimal)),
      dtype_(csv.column(group_names("dtype", group), Radix::decimal)),
      daddr_(csv.column(group_names("daddr", group), Radix::hex)),
      dsize_(csv.column(group_names("dsize", group), Radix::decimal)),
      data_(csv.column(group_names("data", group), Radix::hex)),
      sdata_(csv.column(group_names("sdata", group), Radix::hex)),
      iaddr_lsbs_(csv.column(group_names("iaddr_lsbs", group), Radix::hex)),
      dblock_(csv.column(group_names("dblock", group), Radix::decimal)),
      lrid_(csv.column(group_names("lrid", group), Radix::decimal)),
      lresp_(csv.column(group_names("lresp", group), Radix::decimal)),
      lid_(csv.column(group_names("lid", group), Radix::decimal)),
      ldata_(csv.column(group_names("ldata", group), Radix::hex)) {
  const auto require = [&](std::string_view signal, std::string_view present) {
    require_column(csv, group_names(signal, group), group_names(present, group));
  };
  for (const std::string_view signal : {"dtype", "daddr", "dsize"}) require(signal, "dretire");
  if (!sdata_.in_file) require("data", "dretire");
  if (ldata_.in_file) require("lresp", "ldata");
  if (is_split()) {
    for (const std::string_view signal : {"lrid", "lid", "ldata"}) require(signal, "lresp");
  }
}

bool DataCells::parse(IngressAccess& access, size_t blocks) const {
  access = {.dretire = csv_.number_or_zero(dretire_, 1) != 0,
            .lresp = static_cast<uint8_t>(csv_.number_or_zero(lresp_, 3))};
  if (access.lresp == 1) csv_.reject(lresp_, "1 is reserved");
  if (access.lresp != 0) access.lid = static_cast<uint32_t>(csv_.number(lid_, UINT32_MAX));
  if (access.lresp == 2) access.ldata = csv_.number(ldata_);
  if (!access.dretire) return access.lresp != 0;

  parse_type_and_size(csv_, dtype_, dsize_, is_split(), access);
  const auto type = static_cast<trace::AccessType>(access.dtype);
  access.daddr = csv_.number(daddr_);
  access.iaddr_lsbs = static_cast<uint32_t>(csv_.number(iaddr_lsbs_, UINT32_MAX));
  access.dblock = static_cast<uint8_t>(csv_.number(dblock_, blocks > 0 ? blocks - 1 : UINT8_MAX));
  if (is_split() && has_response(type)) {
    access.lrid = static_cast<uint32_t>(csv_.number(lrid_, UINT32_MAX));
    if (type == trace::AccessType::load) return true;
  }
  const bool unified = data_.in_file && (!sdata_.in_file || !is_split() || trace::is_csr(type));
  parse_data(csv_, unified ? data_ : sdata_, access);
  return true;
}

}  // namespace hartline::etrace
