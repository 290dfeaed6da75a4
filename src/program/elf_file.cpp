#include "program/elf_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <gelf.h>
#include <sys/stat.h>

#include <optional>

#include "base/input.h"
#include "base/text.h"
#include "hartline/error.h"
#include "program/sections.h"

namespace hartline::program {
namespace {

constexpr size_t piped_file_limit = size_t{4} << 30;

/// The value of Tag_RISCV_arch, which is the only attribute that begins "rv".
std::optional<isa::Isa> declared_isa(Elf* elf) {
  for (const auto& [section, header] : sections_of(elf)) {
    if (header.sh_type != SHT_RISCV_ATTRIBUTES) continue;
    const Elf_Data* data = elf_rawdata(section, nullptr);
    if (data == nullptr || data->d_buf == nullptr) continue;
    const std::string_view attributes(static_cast<const char*>(data->d_buf), data->d_size);
    const size_t tag = attributes.find("\x05rv");
    if (tag == std::string_view::npos) continue;
    const std::string_view value = attributes.substr(tag + 1);
    try {
      return isa::Isa::parse(value.substr(0, value.find('\0')));
    } catch (const Error&) {
      break;  // The header still says enough to decode with.
    }
  }
  return std::nullopt;
}

isa::Isa isa_of(Elf* elf, const GElf_Ehdr& header) {
  const unsigned xlen = header.e_ident[EI_CLASS] == ELFCLASS32 ? 32 : 64;
  if (auto declared = declared_isa(elf); declared && declared->xlen() == xlen) return *declared;
  const bool doubles = (header.e_flags & EF_RISCV_FLOAT_ABI) >= EF_RISCV_FLOAT_ABI_DOUBLE;
  return xlen == 64 || doubles ? isa::Isa::general(xlen) : isa::Isa::parse("rv32imafc");
}

/// A file of debugging information keeps the headers of the code's sections, but not their bytes.
bool code_was_removed(Elf* elf) {
  bool removed = false;
  for (const auto& [section, header] : sections_of(elf)) {
    if ((header.sh_flags & SHF_EXECINSTR) == 0) continue;
    if (header.sh_type != SHT_NOBITS) return false;
    removed = true;
  }
  return removed;
}

}  // namespace

ElfFile::ElfFile(const std::string& path) : path_(path), elf_(nullptr, elf_end) {
  const auto bad = [&](std::string_view why) {
    return Error(ErrorCode::bad_file, fmt::format("{}: {}", printable(path), why));
  };

  elf_version(EV_CURRENT);
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
    fd_ = FileDescriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  }
  if (fd_.is_open()) {
    elf_.reset(elf_begin(fd_.get(), ELF_C_READ_MMAP, nullptr));
  } else {
    bytes_ = read_file(path, piped_file_limit);
    elf_.reset(elf_memory(reinterpret_cast<char*>(bytes_.data()), bytes_.size()));
  }

  // libelf opens a file of any other kind, and fails only on one that begins as ELF.
  if (elf_ && elf_kind(elf_.get()) != ELF_K_ELF) {
    throw bad("not an ELF file; a raw image goes in with --bin FILE@ADDRESS");
  }
  size_t file_size = 0;
  const auto* file = reinterpret_cast<const uint8_t*>(elf_rawfile(elf_.get(), &file_size));
  GElf_Ehdr header;
  if (file == nullptr || gelf_getehdr(elf_.get(), &header) == nullptr) {
    throw bad("its ELF header is damaged or cut short");
  }
  if (header.e_machine != EM_RISCV) throw bad("an ELF file, but not for RISC-V");
  if (header.e_type == ET_REL) throw bad("an object file; give the linked program");

  // libelf counts only the program headers that fit in the file.
  size_t count = 0;
  if (elf_getphdrnum(elf_.get(), &count) != 0 || count < header.e_phnum) {
    throw bad("its program headers are damaged or cut short");
  }
  for (size_t index = 0; index < count; ++index) {
    GElf_Phdr segment;
    if (gelf_getphdr(elf_.get(), static_cast<int>(index), &segment) == nullptr) {
      throw bad("its program headers are damaged or cut short");
    }
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    if (segment.p_offset > file_size || segment.p_filesz > file_size - segment.p_offset) {
      throw bad("cut short: a segment lies past the end of the file");
    }
    segments_.push_back({segment.p_vaddr,
                         {file + segment.p_offset, segment.p_filesz},
                         (segment.p_flags & PF_X) != 0,
                         segment.p_paddr - segment.p_vaddr});
  }
  if (segments_.empty() || code_was_removed(elf_.get())) {
    throw bad("holds no code; is it a file of debugging information alone?");
  }
  isa_ = isa_of(elf_.get(), header);
  entry_ = header.e_entry;
}

std::vector<AddressRange> ElfFile::constant_ranges() const {
  const std::lock_guard lock(mutex_);
  std::vector<AddressRange> ranges;
  for (const auto& [section, header] : sections_of(elf_.get())) {
    if (header.sh_type != SHT_NOBITS && (header.sh_flags & (SHF_ALLOC | SHF_WRITE)) == SHF_ALLOC) {
      ranges.push_back({header.sh_addr, header.sh_size});
    }
  }
  return ranges;
}

std::optional<uint64_t> ElfFile::address_of(std::string_view name) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [section, table] : sections_of(elf_.get())) {
    if (table.sh_type != SHT_SYMTAB) continue;
    Elf_Data* data = elf_getdata(section, nullptr);
    GElf_Sym symbol;
    for (int index = 0; gelf_getsym(data, index, &symbol) != nullptr; ++index) {
      const char* text = elf_strptr(elf_.get(), table.sh_link, symbol.st_name);
      if (text != nullptr && text == name && symbol.st_shndx != SHN_UNDEF) return symbol.st_value;
    }
  }
  return std::nullopt;
}

const Symbols& ElfFile::symbols() const {
  const std::lock_guard lock(mutex_);
  return symbols_under_lock();
}

const Symbols& ElfFile::symbols_under_lock() const {
  if (!symbols_) symbols_ = std::make_unique<Symbols>(elf_.get());
  return *symbols_;
}

const SourceLines& ElfFile::source_lines() const {
  const std::lock_guard lock(mutex_);
  if (source_lines_) return *source_lines_;
  std::optional<std::vector<std::string>> at_zero;
  if (std::any_of(segments_.begin(), segments_.end(), [](const Segment& segment) {
        return segment.address == 0 && segment.executable;
      }))
    at_zero = symbols_under_lock().names_at(0);
  source_lines_ = std::make_unique<SourceLines>(elf_.get(), at_zero);
  return *source_lines_;
}

}  // namespace hartline::program
