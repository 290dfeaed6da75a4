// The sections of an ELF file.
#pragma once

#include <gelf.h>

#include <vector>

namespace hartline::program {

struct Section {
  Elf_Scn* handle;
  GElf_Shdr header;
};

/// Those whose headers can be read.
inline std::vector<Section> sections_of(Elf* elf) {
  std::vector<Section> sections;
  for (Section next{}; (next.handle = elf_nextscn(elf, next.handle)) != nullptr;) {
    if (gelf_getshdr(next.handle, &next.header) != nullptr) sections.push_back(next);
  }
  return sections;
}

}  // namespace hartline::program
