// `hartline diff --packets`.

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/samples.h"

namespace hartline::test {
namespace {

class DiffPackets : public CorpusTest {
 protected:
  static Result compare(const std::string& a, const std::string& b, const Words& options = {}) {
    return run_hartline(Words{"diff", "--packets", a, b, "--params",
                              corpus_file("etrace/delta/rv32.scf"), "--params",
                              corpus_file("etrace/delta/encoder.ucf")} +
                        options);
  }

  TemporaryFolder folder;
  std::string stream = corpus_file("etrace/delta/jumps32.te_inst_raw");
};

TEST_F(DiffPackets, AnIngressFileIsEncodedFirst) {
  const Result result = compare(corpus_file("etrace/delta/jumps32.encoder_input.zst"), stream);
  EXPECT_EQ(result.status, 0) << result.out << result.err;
  const size_t rows = lines_of(contents_of(corpus_file("etrace/delta/jumps32.te_inst.zst"))).size();
  const Result json = compare(stream, stream, {"--json"});
  EXPECT_EQ(nlohmann::json::parse(json.out)["steps"], rows - 1);
}

TEST_F(DiffPackets, NamesThePacketTheOffsetAndTheField) {
  std::string bytes = contents_of(stream);
  size_t at = 0;
  int index = 0;
  // A branch packet: the format is in the lowest 2 bits, then come 5 of count, and then the map.
  for (; index < 100 || (bytes[at + 1] & 3) != 1; ++index)
    at += 1 + (static_cast<size_t>(bytes[at]) & 0x1f);
  bytes[at + 1] = static_cast<char>(bytes[at + 1] ^ 0x80);
  const Result result = compare(stream, folder.write("b.te_inst_raw", bytes), {"--json"});
  EXPECT_EQ(result.status, 1);
  const nlohmann::json mismatch = nlohmann::json::parse(result.out)["mismatches"][0];
  EXPECT_EQ(mismatch["index"], index);
  EXPECT_EQ(mismatch["offset"], at);
  EXPECT_EQ(mismatch["field"], "branch_map");
}

TEST_F(DiffPackets, AStreamThatEndsEarlyDiffersUnlessAllowed) {
  const std::string bytes = contents_of(stream);
  size_t at = 0;
  for (int index = 0; index < 50; ++index) at += 1 + (static_cast<size_t>(bytes[at]) & 0x1f);
  const std::string cut = folder.write("b.te_inst_raw", bytes.substr(0, at));
  EXPECT_THAT(compare(stream, cut).out, testing::HasSubstr("packet 50 is missing"));
  EXPECT_THAT(compare(cut, stream).out, testing::HasSubstr("packet 50 is one too many"));
  EXPECT_EQ(compare(stream, cut, {"--allow-prefix"}).status, 0);
}

}  // namespace
}  // namespace hartline::test
