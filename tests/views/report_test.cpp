// `hartline report` in a browser, and a hostile name in every view.

#include <gmock/gmock.h>
#include <unistd.h>

#include <pugixml.hpp>

#include "views/timelines.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

/// What the body of a function returns, when it runs in the page after the page's own script.
nlohmann::json in_browser(const std::string& page, const std::string& body) {
  const TemporaryFolder folder;
  const std::string driver =
      "<script>const all = (selector) => [...document.querySelectorAll(selector)];"
      "document.documentElement.textContent = 'RESULT' + encodeURIComponent(JSON.stringify((() => "
      "{" +
      body + "})())) + '\\n';</script>";
  Words command{"timeout",
                "120",
                "chromium",
                "--headless",
                "--disable-gpu",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--enable-logging=stderr",
                "--window-size=1200,900",
                "--user-data-dir=" + folder.path("profile"),
                "--dump-dom",
                "file://" + folder.write("page.html", page + driver)};
  if (geteuid() == 0) command.emplace_back("--no-sandbox");  // It refuses to start as root without.
  const Result result = run(command);
  EXPECT_THAT(result.err, testing::Not(HasSubstr("CONSOLE")));

  std::string json;
  for (size_t at = result.out.rfind("RESULT") + 6; result.out.at(at) != '\n'; ++at) {
    const bool is_escape = result.out[at] == '%';
    json += is_escape ? static_cast<char>(std::stoi(result.out.substr(at + 1, 2), nullptr, 16))
                      : result.out[at];
    at += is_escape ? 2 : 0;
  }
  return nlohmann::json::parse(json);
}

TEST(Report, LoadsAloneAndZoomsAndSearches) {
  const nlohmann::json seen = in_browser(view_of("report", sample("kernel64")), R"(
    const box = (name) => all('.box').find((each) => each.textContent === name);
    const width = (name) => box(name) ? Math.round(parseFloat(box(name).style.width)) : 0;
    const seen = {summary: all('#summary dd').map((each) => each.textContent), before: [width('user'), width('memset')]};
    box('user').click();
    seen.zoomed = [width('user'), width('memset')];
    all('#reset')[0].click();
    seen.after = [width('user'), width('memset')];
    all('#search')[0].value = 'S_TRAP';
    all('#search')[0].dispatchEvent(new Event('input'));
    seen.found = all('.match').map((each) => each.textContent);
    seen.matches = all('#matches')[0].textContent;
    seen.hottest = all('#functions td')[0].textContent;
    seen.traps = all('#traps')[0].textContent;
    seen.fetched = performance.getEntriesByType('resource').length;
    return seen;)");
  EXPECT_EQ(seen["summary"][0], "478,188");
  EXPECT_EQ(seen["summary"][2], "784");
  EXPECT_EQ(seen["before"], nlohmann::json({28, 72}));
  EXPECT_EQ(seen["zoomed"], nlohmann::json({100, 0}));
  EXPECT_EQ(seen["after"], seen["before"]);
  EXPECT_EQ(seen["found"], nlohmann::json({"s_trap"}));
  EXPECT_EQ(seen["matches"], "1 function, 0.5% of instructions");
  EXPECT_EQ(seen["hottest"], "memset");
  EXPECT_THAT(seen["traps"].get<std::string>(), HasSubstr("machine timer interrupt"));
  EXPECT_EQ(seen["fetched"], 0);
}

using ReportCorpus = CorpusTest;

TEST_F(ReportCorpus, ShowsMismatchesInContextAndStillCountsTheWholeTrace) {
  const std::string trace = corpus_file("picorv32/faulty/fault01.rvfi.csv.zst");
  const Result result = run_hartline({"report", "-", "--elf", corpus_file("picorv32/mix.elf"),
                                      "--core", "picorv32", "--verify", "--max-errors", "1"},
                                     contents_of(trace));
  EXPECT_EQ(result.status, 1);
  const nlohmann::json seen = in_browser(
      result.out, "return all('#summary dd, .mismatch').map((each) => each.textContent);");
  EXPECT_EQ(seen[0], "3,301");
  EXPECT_EQ(seen[5], "Fail");
  EXPECT_THAT(seen[6].get<std::string>(),
              testing::AllOf(HasSubstr("0xffff8769"), HasSubstr("2999")));
}

TEST(Report, StaysSmallWithManyFunctionsAndGaps) {
  std::string trace;
  for (int index = 0; index < 40'000; ++index) {
    trace += R"({"insn": 19, "pc": )" + std::to_string(4 * index) +
             "}\n"
             R"({"event": "gap", "reason": "stopped"})"
             "\n";
  }
  const TemporaryFolder folder;
  EXPECT_LT(view_of("report", {folder.write("a.jsonl", trace)}).size(), 1'000'000U);
}

TEST(Views, AHostileNameStaysTextInEach) {
  const std::string name = R"(</script><b>"x)";
  const TracedProgram program("main: jal f; nop; end: j end\n f: .rept 99; nop; .endr; ret");
  output_of({"riscv64-unknown-elf-objcopy", "--redefine-sym", "f=" + name, "--redefine-sym",
             "main=(1) a;\x1b[2J\n", program.program.elf()});
  const Words trace = program.arguments();
  EXPECT_EQ(profile_column(trace, "self")[name], 100U);
  EXPECT_EQ(folded_stacks(trace)[R"((1) a:\x1b[2J\x0a;)" + name], 100U);
  EXPECT_THAT(view_of("profile", trace),
              testing::AllOf(HasSubstr(name), testing::Not(HasSubstr("\x1b"))));
  EXPECT_THAT(view_of("profile", trace + Words{"--annotate", name}), testing::StartsWith(name));
  EXPECT_THAT(timeline_text(trace), HasSubstr(R"(name: "</script><b>\"x")"));

  const std::string callgrind =
      program.folder.write("a.callgrind", view_of("profile", trace + Words{"--to", "callgrind"}));
  EXPECT_THAT(output_of({"callgrind_annotate", "--auto=no", "--threshold=100", callgrind}),
              testing::AllOf(HasSubstr(name), HasSubstr("(1) a;")));

  pugi::xml_document svg;
  ASSERT_TRUE(svg.load_string(view_of("profile", trace + Words{"--to", "svg"}).c_str()));
  EXPECT_TRUE(svg.select_nodes("//b").empty());
  EXPECT_EQ(svg.select_nodes(("//text[. = '" + name + "']").c_str()).size(), 1U);

  const nlohmann::json seen = in_browser(
      view_of("report", trace + Words{"--verify"}),
      "return [all('b').length, all('#functions td')[0].textContent, all('.box')[1].textContent];");
  EXPECT_EQ(seen, nlohmann::json({0, name, name}));
}

}  // namespace
}  // namespace hartline::test
