// One group of the data trace signals in a row of CSV.
#pragma once

#include "base/csv_reader.h"
#include "hartline/etrace.h"

namespace hartline::etrace {

/// The names of a replicated signal's column. Those of group 0 need no suffix.
std::string group_names(std::string_view signal, unsigned group);

class DataCells {
 public:
  DataCells(CsvReader& csv, unsigned group);

  /// Whether the file has the signals of split loads.
  [[nodiscard]] bool is_split() const { return lresp_.in_file; }
  [[nodiscard]] bool has_iaddr_lsbs() const { return iaddr_lsbs_.in_file; }

  /// False if the group is idle. Only the signals that are valid are read (RVET.4.110).
  bool parse(IngressAccess& access, size_t blocks) const;

 private:
  CsvReader& csv_;
  const CsvCell& dretire_;
  const CsvCell& dtype_;
  const CsvCell& daddr_;
  const CsvCell& dsize_;
  const CsvCell& data_;
  const CsvCell& sdata_;
  const CsvCell& iaddr_lsbs_;
  const CsvCell& dblock_;
  const CsvCell& lrid_;
  const CsvCell& lresp_;
  const CsvCell& lid_;
  const CsvCell& ldata_;
};

/// Reads `dtype` and `dsize` into `access`, and rejects the row if they are reserved or too large.
void parse_type_and_size(CsvReader& csv, const CsvCell& dtype, const CsvCell& dsize, bool split,
                         IngressAccess& access);

/// Reads `data`, which has more than 64 bits only if `dsize` says so.
void parse_data(CsvReader& csv, const CsvCell& data, IngressAccess& access);

/// Throws unless the file has one of the columns `names`, which `present` calls for.
void require_column(const CsvReader& csv, std::string_view names, std::string_view present);

}  // namespace hartline::etrace
