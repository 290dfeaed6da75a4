#include "formats/etrace/filter_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "base/text.h"

namespace hartline::etrace {
namespace {

/// Reads words and numbers, and the runs of signs between them.
class RuleText {
 public:
  explicit RuleText(std::string_view text) : text_(lower_case(text)), rest_(trim(text_)) {}

  [[nodiscard]] bool ended() const { return rest_.empty(); }

  bool skip(std::string_view token) {
    if (peek() != token) return false;
    take();
    return true;
  }

  void expect(std::string_view token) {
    if (!skip(token)) refuse(fmt::format("'{}'", token));
  }

  /// The index of the next token among `choices`, which have spaces between.
  size_t choose(std::string_view choices) {
    const std::vector<std::string_view> names = split(choices, ' ');
    const auto found = std::find(names.begin(), names.end(), peek());
    if (found == names.end()) refuse("one of " + join(names, " "));
    take();
    return static_cast<size_t>(found - names.begin());
  }

  uint64_t number(uint64_t most = UINT64_MAX) {
    const std::optional<uint64_t> value = parse_number(peek());
    if (!value || *value > most) {
      refuse(most == UINT64_MAX ? "a number" : fmt::format("a number from 0 to {}", most));
    }
    take();
    return *value;
  }

  uint64_t set(uint64_t most) {
    uint64_t members = 0;
    do {
      members |= uint64_t{1} << number(most);
    } while (skip(","));
    return members;
  }

  [[noreturn]] void refuse(std::string_view wanted) const {
    throw std::invalid_argument(
        ended() ? fmt::format("expected {} at the end", wanted)
                : fmt::format("expected {}, not '{}'", wanted, printable(peek())));
  }

 private:
  [[nodiscard]] std::string_view peek() const {
    const auto kind = [](unsigned char letter) {
      return std::isalnum(letter) != 0 || letter == '_' ? 1 : std::isspace(letter) != 0 ? 2 : 3;
    };
    const auto* end = std::find_if(rest_.begin(), rest_.end(), [&](char letter) {
      return kind(static_cast<unsigned char>(letter)) != kind(static_cast<unsigned char>(rest_[0]));
    });
    return {rest_.begin(), end};
  }

  void take() { rest_ = trim(rest_.substr(peek().size())); }

  std::string text_;
  std::string_view rest_;
};

Condition read_condition(RuleText& text) {
  if (text.skip("true")) return {.mask = 0};
  Condition condition{static_cast<Condition::Input>(text.choose("iaddr context tval daddr time"))};
  if (text.skip("&")) condition.mask = text.number();
  condition.relation = static_cast<Condition::Relation>(text.choose("== != < <= > >="));
  condition.match = text.number() & condition.mask;
  condition.notify = condition.input == Condition::Input::iaddr && text.skip("notify");
  return condition;
}

}  // namespace

Comparator parse_comparator(std::string_view text) {
  RuleText rule(text);
  Comparator comparator{read_condition(rule), {}};
  if (rule.ended()) return comparator;
  comparator.mode = static_cast<Comparator::Mode>(1 + rule.choose("and nand until"));
  comparator.secondary = read_condition(rule);
  if (!rule.ended()) rule.refuse("no more");
  return comparator;
}

Filter parse_filter(std::string_view text) {
  RuleText rule(text);
  Filter filter;
  do {
    const size_t term = rule.choose("comparator privilege ecause interrupt dtype dsize impdef");
    rule.expect("=");
    switch (term) {
      case 0: filter.comparators = rule.set(FilterRules().comparators.size() - 1); break;
      case 1: filter.privileges = rule.set(7); break;
      case 2: filter.causes = rule.set(63); break;
      case 3: filter.interrupt = rule.number(1) != 0; break;
      case 4: filter.dtypes = rule.set(15); break;
      case 5: filter.dsizes = rule.set(7); break;
      default:
        filter.impdef = rule.number();
        filter.impdef_mask = rule.skip("/") ? rule.number() : UINT64_MAX;
    }
  } while (!rule.ended());
  return filter;
}

}  // namespace hartline::etrace
