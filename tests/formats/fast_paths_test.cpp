// Each reader's fast path against its plain one, on records that are whole and that have one byte
// changed. The plain path is reached by a spelling that the fast one does not take.
#include <gmock/gmock.h>

#include "formats/bluespec/reader.h"
#include "formats/jsonl/writer.h"
#include "support/conversion.h"
#include "support/samples.h"
#include "trace/text_trace.h"

namespace hartline::test {
namespace {

/// The record; and copies that are cut short, or have a character replaced, added or taken out,
/// after the first `kept`.
std::vector<std::string> misspellings(const std::string& record, size_t kept) {
  std::vector<std::string> all = {record};
  for (size_t place = kept; place < record.size(); ++place) {
    all.push_back(record.substr(0, place));
    all.push_back(std::string(record).erase(place, 1));
    for (const char letter : std::string_view("019fFgx '\",")) {
      all.push_back(std::string(record).replace(place, 1, 1, letter));
      all.push_back(std::string(record).insert(place, 1, letter));
    }
  }
  return all;
}

/// Reads the records as they are, and with a tab for the space at `place`. `between` follows
/// each.
void expect_same_with_a_tab(const std::string& format, const std::vector<std::string>& records,
                            size_t place, const std::string& between = "\n") {
  for (const std::string isa : {"rv32gc", "rv64gc"}) {
    std::string usual;
    std::string unusual;
    for (const std::string& record : records) {
      for (std::string line : misspellings(record, place + 1)) {
        usual += line + between;
        unusual += line.replace(place, 1, "\t") + between;
      }
    }
    const TraceOptions options{.format = format, .isa = isa, .settings = {"places=true"}};
    const std::string events = converted(usual, "jsonl", options).text;
    EXPECT_THAT(events, testing::HasSubstr(R"("register":"x12")"));
    // The first line, which describes the trace, is the same too.
    EXPECT_TRUE(same_lines(events, converted(unusual, "jsonl", options).text));
  }
}

TEST(FastPath, OfSpikeReadsWhatThePlainOneDoes) {
  expect_same_with_a_tab("spike",
                         {"core   0: 3 0x00000000800006f8 (0x167d) x12 0xffffffff80014ea6",
                          "core   1: 1 0x800003a2 (0x00b30023) mem 0x801002d3 0x07",
                          "core   0: 0 0x800003a2 (0x00032303) x6  0x00000001 mem 0x801002d0",
                          "core   0: 3 0x800003a2 (0x2002) f0  0x3ff0000000000000 mem 0x801002d0",
                          "core   0: 0x00000000800006f8 (0x0000167d) c.addi  a2, -1"},
                         9);
}

TEST(FastPath, OfRvviReadsWhatThePlainOneDoes) {
  expect_same_with_a_tab("rvvi",
                         {"RET ffffffff800006f8 167d X 12 0000000000008ccd",
                          "RET 0x80000010 0x30529073 'csrrw' MODE 0x3 X 5 0x1 C 0x305 0x80000200",
                          "RET  100b0 'a+0'   00014197 'auipc'    X  3 'gp' 000240b0 MODE 1 ",
                          "RET 100 13 MODE 0 X 1 2 RET 104 13 MODE 3 X 2 3 \\"},
                         3, "\nX 4 5\n");
}

TEST(FastPath, OfJsonlReadsWhatThePlainOneDoes) {
  const std::string record =
      R"({"event":"retire","pc":"0x800006f4","insn":"0x00b30023","hart":1,"privilege":"S",)"
      R"("time":70,"accesses":[{"type":"store","address":"0x8010c332","size":1,"data":"0x5"},)"
      R"({"type":"load","size":8}],"order":18,"debug_mode":false,"next_pc":"0x800006f8",)"
      R"("reads":[{"register":"x11","value":"0x5"},{"register":"f0","value":"0x0"}],)"
      R"("writes":[{"register":"x10","value":"0xffffffff80000000"}]})";
  std::string usual;
  std::string unusual;
  for (const std::string& line : misspellings(record, 1)) {
    // A short record shows anything that the one before it left behind.
    usual += line + "\n" + R"({"event":"retire","pc":"0x4","hart":0})" + "\n";
    unusual += " " + line + "\n" + R"( {"event":"retire","pc":"0x4","hart":0})" + "\n";
  }
  // The space moves the columns and offsets that gaps name.
  const auto without_places = [](const std::string& trace) {
    const std::string text = converted(trace, "jsonl", {.format = "jsonl"}).text;
    std::string events;
    for (const std::string_view line : lines_of(text)) {
      events += line.substr(0, line.find(R"(,"offset")"));
      events += '\n';
    }
    return events;
  };
  const std::string events = without_places(usual);
  EXPECT_THAT(events, testing::HasSubstr(record));
  EXPECT_TRUE(same_lines(events, without_places(unusual)));
}

TEST(FastPath, OfRvfiReadsWhatThePlainOneDoes) {
  const std::string row = "100,00a00513,0a,0000000000000000a,ffffffff,1800";
  std::string usual =
      "rvfi_ixl,rvfi_pc_rdata,rvfi_insn,rvfi_rd_addr,rvfi_rd_wdata,"
      "rvfi_csr_mstatus_rmask,rvfi_csr_mstatus_rdata\n";
  std::string unusual = usual;
  for (const std::string& line : misspellings(row, 0)) {
    for (const std::string& each : {line, line, row}) {
      usual += "01," + each + "\n";
      unusual += " 1," + each + "\n";
    }
  }
  const std::string events = converted(usual, "jsonl").text;
  EXPECT_THAT(events, testing::HasSubstr(R"({"register":"mstatus","value":"0x1800"})"));
  EXPECT_TRUE(same_lines(events, converted(unusual, "jsonl").text));
}

/// Too little at a time for the fast path, which wants room for a whole group.
class Trickle final : public ByteSource {
 public:
  explicit Trickle(std::string_view bytes) : source_(bytes_of(bytes)) {}

  size_t read(std::span<uint8_t> into) override { return source_.read(into.first(1)); }

 private:
  MemorySource source_;
};

std::string groups_as_jsonl(ByteSource& source, const bluespec::Widths& widths) {
  MemorySink text;
  const std::unique_ptr<trace::Sink> writer = jsonl::make_writer(text, {.places = true});
  bluespec::read(source, {.widths = widths, .isa = isa::Isa::general(widths.xlen), .reset_pc = 0},
                 *writer, {[](const std::string&) {}, [](const trace::Gap&) {}});
  writer->finish();
  return text.bytes();
}

TEST(FastPath, OfBluespecReadsWhatThePlainOneDoes) {
  const std::string groups = from_hex(
      "01 07 0a ba 00 00 c0 10 22 c8 07 06 02 00 00 00 07 03 50 fe 01 c0 02 "     // c.swsp
      "01 07 0a bc 00 00 c0 10 e2 40 04 01 10 d6 00 00 c0 07 03 58 fe 01 c0 02 "  // c.lwsp
      "01 03 11 d3 f3 16 01 04 27 10 f9 f4 fe 66 ff ff ff ff 02 "                 // fadd.s
      "01 03 10 85 00 05 01 10 01 02 "                                            // c.addi, by 1
      "01 07 0a c4 00 00 c0 11 73 00 20 30 02 "                                   // mret
      "01 07 0a c8 00 00 c0 11 63 c8 a7 00 07 01 01 02 ");                        // blt, in S
  std::string nops;
  for (unsigned count = 0; count < 12; ++count) nops += from_hex("01 03 11 13 00 00 00 02");
  const std::string clean = nops + groups + nops + nops;
  const bluespec::Widths widths{32, 64, 32};
  for (size_t place = 0; place < groups.size(); ++place) {
    for (const int byte : {int{groups[place]}, 0, 1, 2, 3, 4, 7, 10, 16, 17, 0x40, 0xff}) {
      std::string trace = clean;
      trace[nops.size() + place] = static_cast<char>(byte);
      MemorySource whole(bytes_of(trace));
      Trickle slow(trace);
      const std::string events = groups_as_jsonl(whole, widths);
      ASSERT_THAT(events, testing::HasSubstr(R"("insn":"0x00000013")"));
      ASSERT_TRUE(same_lines(events, groups_as_jsonl(slow, widths))) << place << " " << byte;
    }
  }
}

}  // namespace
}  // namespace hartline::test
