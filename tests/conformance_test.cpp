// Holds docs/etrace-conformance.md to the specification and to the tests.

#include <gmock/gmock.h>

#include <filesystem>
#include <map>
#include <set>

#include "base/text.h"
#include "support/files.h"

namespace hartline::test {
namespace {

/// Chapter and number.
using Id = std::pair<unsigned, unsigned>;

/// Reads "RVET.3.14, RVET.3.19 to 3.21". In the table the prefix is left out.
std::set<Id> ids_in(std::string text, bool prefixed) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == '/'; }, ' ');
  std::istringstream words(text);
  std::set<Id> ids;
  Id last;
  bool range = false;
  for (std::string word; words >> word; range = word == "to") {
    const bool marked = word.starts_with("RVET.");
    std::istringstream digits(marked ? word.substr(5) : word);
    Id id;
    char dot = 0;
    if ((prefixed && !marked && !range) || !(digits >> id.first >> dot >> id.second)) continue;
    for (Id each = range ? last : id; each.first == id.first && each <= id; ++each.second)
      ids.insert(each);
    last = id;
  }
  return ids;
}

/// By "Suite.Name", the ids in the comments that touch each test's first line.
std::map<std::string, std::set<Id>> citations() {
  std::map<std::string, std::set<Id>> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(project_file("tests"))) {
    if (entry.path().extension() != ".cpp") continue;
    const std::string source = contents_of(entry.path());
    const std::vector<std::string_view> lines = lines_of(source);
    const auto is_comment = [&](size_t index) { return trim(lines.at(index)).starts_with("//"); };
    for (size_t index = 1; index < lines.size(); ++index) {
      if (!lines[index].starts_with("TEST")) continue;
      size_t first = index;
      size_t last = index;
      while (is_comment(first - 1)) --first;
      while (lines[last].find('{') == std::string_view::npos || is_comment(last + 1)) ++last;
      const std::string head = join(std::span(lines).subspan(first, last + 1 - first), " ");
      const std::string_view rest =
          std::string_view(head).substr(head.find('(', head.find("TEST")) + 1);
      const std::vector<std::string_view> names = split(rest.substr(0, rest.find(')')), ',');
      found[std::string(trim(names.at(0))) + '.' + std::string(trim(names.at(1)))] =
          ids_in(head, true);
    }
  }
  return found;
}

struct Row {
  std::string section;
  std::set<Id> ids;
  std::string evidence;
};

std::vector<Row> conformance_rows() {
  const std::string table = contents_of(project_file("docs/etrace-conformance.md"));
  std::vector<Row> rows;
  for (const std::string_view line : lines_of(table)) {
    const std::vector<std::string_view> cells = split(line, '|');
    if (cells.size() != 5 || ids_in(std::string(cells[2]), false).empty()) continue;
    rows.push_back({std::string(split(trim(cells[1]), ' ').at(0)),
                    ids_in(std::string(cells[2]), false), std::string(trim(cells[3]))});
  }
  return rows;
}

TEST(ConformanceTable, NamesOnlyTestsThatExistAndCiteItsIds) {
  const auto cited = citations();
  const std::vector<Row> rows = conformance_rows();
  EXPECT_GT(rows.size(), 50U);
  for (const Row& row : rows) {
    if (row.evidence.starts_with("Does not apply: ")) continue;
    const std::string name(split(row.evidence, '`').at(1));
    ASSERT_TRUE(cited.contains(name)) << name;
    EXPECT_THAT(cited.at(name), testing::IsSupersetOf(row.ids)) << name;
  }
}

using ConformanceToTheSpecification = CorpusTest;

TEST_F(ConformanceToTheSpecification, LeavesOutNoRequirementAndKeepsEachRowToOneSubsection) {
  std::map<Id, std::string> sections;
  for (const Row& row : conformance_rows()) {
    for (const Id& id : row.ids) sections[id] = row.section;
  }
  const std::string text = contents_of(corpus_file("../specs/etrace-2.0.3-requirements.txt"));
  size_t wanted = 0;
  for (const std::string_view line : lines_of(text)) {
    if (!line.starts_with("RVET.")) continue;
    std::istringstream words{std::string(line)};
    std::string name;
    std::string section;
    std::string type;
    words >> name >> section;
    while (words >> type && (type.size() != 1 || std::isupper(type[0]) == 0)) {
    }
    const Id id = *ids_in(name, true).begin();
    const bool describes_behaviour =
        type == "I" && (id.first == 5 || id.first == 6 || id.first == 9);
    if (type != "R" && type != "O" && !describes_behaviour) continue;
    ++wanted;
    EXPECT_EQ(sections[id], section) << name;
  }
  EXPECT_GT(wanted, 300U);
}

}  // namespace
}  // namespace hartline::test
