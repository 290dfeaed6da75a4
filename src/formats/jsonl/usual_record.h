// The fast path of `RecordParser`, for a retirement exactly as hartline writes it. The parser takes
// these too, and all others.
#pragma once

#include "formats/jsonl/record.h"

namespace hartline::jsonl {

class UsualRecords {
 public:
  /// Null for any other line. The line must be a `LineReader`'s.
  const Record* parse(std::string_view line);

 private:
  bool take_scope(const char*& at);
  bool take_accesses(const char*& at);

  Record::Rest rest_;
  Record record_{.kind = Kind::retire, .rest = &rest_};
  std::vector<trace::Register> reads_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
};

}  // namespace hartline::jsonl
