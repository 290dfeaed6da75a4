#include "formats/etrace/ingress/access_file.h"

#include <gmock/gmock.h>

#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

const std::string access_header = "DRETIRE,DTYPE,DADDR,DSIZE,DATA\n";

class AccessList final : public trace::Sink {
 public:
  explicit AccessList(const std::string& rows) {
    const std::string text = access_header + rows;
    MemorySource source(bytes_of(text));
    etrace::AccessReader(source, "t")
        .read(*this, {[](const std::string&) {}, [](const trace::Gap&) {}});
  }

  void take(const trace::Event& event) override {
    if (const auto* gap = std::get_if<trace::Gap>(&event)) return gaps.push_back(*gap);
    accesses.push_back(std::get<trace::Access>(event));
  }

  std::vector<trace::Access> accesses;
  std::vector<trace::Gap> gaps;
};

TEST(AccessFile,
     HoldsBothValuesOfAnAtomicOrCsrAccessInUpTo128Bits) {  // RVET.4.115, RVET.4.119, RVET.4.120
  using Type = trace::AccessType;
  const auto of = trace::Value::of;
  const std::string rows =
      "1,0,80,0,ff\n1,8,84,3,f6c00000001\n1,6,300,4,ab0000000000000001\n1,15,88,3,7\n";
  EXPECT_THAT(AccessList(rows).accesses,
              testing::ElementsAre(trace::Access{0, Type::load, 1, 0x80, of(0xff)},
                                   trace::Access{0, Type::atomic_swap, 4, 0x84, of(1), of(0xf6c)},
                                   trace::Access{0, Type::csr_clear, 8, 0x300, of(1), of(0xab)},
                                   trace::Access{0, Type::failed_store, 8, 0x88, of(7)}));
  EXPECT_EQ(converted(access_header + rows, "etrace-accesses").text, access_header + rows);
}

TEST(AccessFile,
     LosesOnlyDataAtAReservedTypeOrAnImpossibleSize) {  // RVET.4.110, RVET.4.115, RVET.4.116
  const AccessList read(
      "1,2,0,2,0\n1,16,0,2,0\n1,0,0,4,0\n1,9,0,0,0\n1,1,0,3,10000000000000000\n0,2,x,9,x\n1,1,4,2,"
      "5\n");
  EXPECT_EQ(read.accesses.size(), 1U);
  ASSERT_EQ(read.gaps.size(), 5U);
  EXPECT_EQ(read.gaps[0].message, "column 2 (DTYPE): 2 is reserved");
  EXPECT_TRUE(read.gaps[4].data_only);
  EXPECT_EQ(read.gaps[4].line, 6U);
}

TEST(AccessFile, WritesWhatIsAbsentAsZeroAndSaysSoOnce) {
  const std::string rows = "1,0,80,2,\n1,1,84,2,xxxx\n1,1,,2,5\n";
  EXPECT_TRUE(AccessList(rows).accesses.at(1).data.is_absent());
  const Converted result = converted(access_header + rows, "etrace-accesses");
  EXPECT_EQ(result.text, access_header + "1,0,80,2,0\n1,1,84,2,0\n1,1,0,2,5\n");
  EXPECT_THAT(result.messages, testing::ElementsAre(testing::HasSubstr("lacks the value"),
                                                    testing::HasSubstr("lacks the address")));
}

TEST(AccessFile, BecomesIngressCyclesThatRetireNoInstruction) {
  EXPECT_EQ(converted(access_header + "1,1,84,2,5\n", "etrace-ingress").text,
            "itype_0,cause,tval,priv,iaddr_0,iretire_0,ilastsize_0,dretire_0,dtype_0,daddr_0,"
            "dsize_0,data_0\n0,0,0,3,0,0,0,1,1,84,2,5\n");
}

TEST(AccessFile, HoldsOneHart) {
  MemorySink output;
  const auto writer = etrace::make_access_writer(output, {});
  writer->take(trace::Access{});
  EXPECT_TRUE(fails([&] { writer->take(trace::Access{.hart = 1}); }, ErrorCode::usage, "--hart"));
}

}  // namespace
}  // namespace hartline::test
