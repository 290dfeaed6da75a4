#include "formats/jsonl/json_text.h"

#include <nlohmann/json.hpp>

namespace hartline::jsonl {

void JsonText::wide_hex(std::string_view key, uint64_t trace::Value::*part,
                        const trace::Value& value, std::span<const trace::Value> upper) {
  if (upper.empty()) return hex(key, value.*part);
  char* out = std::copy_n("\"0x", 3, start(key, 20 + 16 * upper.size()));
  for (size_t word = upper.size(); word-- > 0;) out = write_hex(out, upper[word].*part, 16);
  out = write_hex(out, value.*part, 16);
  *out++ = '"';
  text_.advance_to(out);
}

void JsonText::value(std::string_view key, std::string_view known_key, const trace::Value& value,
                     std::span<const trace::Value> upper) {
  if (value.is_absent() && upper.empty()) return;
  wide_hex(key, &trace::Value::bits, value, upper);
  const auto is_partial = [](const trace::Value& word) { return word.known != UINT64_MAX; };
  if (is_partial(value) || std::any_of(upper.begin(), upper.end(), is_partial)) {
    wide_hex(known_key, &trace::Value::known, value, upper);
  }
}

void JsonText::string(std::string_view key, std::string_view text) {
  const bool plain = std::all_of(text.begin(), text.end(), [](char letter) {
    return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
  });
  if (!plain) {
    using Json = nlohmann::json;
    return literal(key, Json(text).dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  char* out = start(key, text.size() + 2);
  *out++ = '"';
  out = std::copy(text.begin(), text.end(), out);
  *out++ = '"';
  text_.advance_to(out);
}

}  // namespace hartline::jsonl
