#include "trace/description.h"

#include <array>

#include "base/bits.h"
#include "base/text.h"

namespace hartline::trace {

std::vector<std::string_view> field_list(uint32_t fields) {
  constexpr auto names = std::to_array<std::string_view>({"instruction bits",
                                                          "privilege",
                                                          "debug mode",
                                                          "order",
                                                          "next pc",
                                                          "time",
                                                          "context",
                                                          "exceptions",
                                                          "interrupts",
                                                          "trap causes",
                                                          "tval",
                                                          "integer register reads",
                                                          "integer register writes",
                                                          "floating-point register writes",
                                                          "vector register writes",
                                                          "CSR reads",
                                                          "CSR writes",
                                                          "data addresses",
                                                          "load data",
                                                          "store data",
                                                          "outside changes",
                                                          "annotations",
                                                          "trapping instructions"});
  std::vector<std::string_view> present;
  for (unsigned index = 0; index < names.size(); ++index) {
    if (bit(fields, index)) present.push_back(names.at(index));
  }
  return present;
}

std::string field_names(uint32_t fields) {
  return join(field_list(fields), ", ");
}

}  // namespace hartline::trace
