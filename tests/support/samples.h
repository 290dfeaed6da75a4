// Command-line arguments for the traces in examples/ and in the corpus.
#pragma once

#include <string>

#include "support/files.h"
#include "support/process.h"

namespace hartline::test {

/// `kernel` runs its code at two addresses.
inline Words elf_arguments(const std::string& elf) {
  const bool twice = elf.find("kernel", elf.rfind('/')) != std::string::npos;
  return twice ? Words{"--elf", elf, "--elf", elf + "@0x40000000"} : Words{"--elf", elf};
}

inline std::string scf_of(const std::string& program) {
  return program.find("32") != std::string::npos ? "rv32" : "rv64";
}

inline std::string sample_trace(const std::string& program) {
  return project_file("examples/" + program + ".te_inst_raw");
}

/// The program and parameters of "jumps32" or "kernel64".
inline Words sample_setup(const std::string& program) {
  return elf_arguments(project_file("examples/" + program + ".elf")) +
         Words{"--params", project_file("examples/" + scf_of(program) + ".toml")};
}

inline Words sample(const std::string& program) {
  return Words{sample_trace(program)} + sample_setup(program);
}

inline std::string sample_truth(const std::string& program) {
  return contents_of(project_file("examples/" + program + ".pcs.zst"));
}

/// The program and parameters of a stream in one of the corpus's E-Trace folders.
inline Words corpus_setup(const std::string& folder, const std::string& program) {
  return elf_arguments(corpus_file("programs/" + program + ".elf")) +
         Words{"--params", corpus_file("etrace/" + folder + "/" + scf_of(program) + ".scf")};
}

inline Words corpus_programs() {
  return {"words32",  "words64",  "jumps32",  "jumps64",
          "floats32", "floats64", "kernel32", "kernel64"};
}

}  // namespace hartline::test
