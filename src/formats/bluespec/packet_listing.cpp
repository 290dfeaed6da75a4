#include "formats/bluespec/packet_listing.h"

#include <fmt/core.h>

#include <iterator>

#include "formats/bluespec/stream.h"

namespace hartline::bluespec {
namespace {

constexpr auto state_names =
    std::to_array<std::string_view>({"", "privilege", "paddr", "eaddr", "store8", "store16",
                                     "store32", "store64", "mtime", "pc-paddr", "pc"});

constexpr auto memory_op_names = std::to_array<std::string_view>(
    {"load", "store", "lr", "sc", "amo-swap", "amo-add", "amo-xor", "amo-and", "amo-or", "amo-min",
     "amo-max", "amo-minu", "amo-maxu", "fetch"});

/// Every word that it writes is its own, so none needs escaping.
class GroupLister : public ItemVisitor {
 public:
  GroupLister(ListingStyle style, ByteSink& output,
              const std::function<void(const trace::Gap&)>& on_damage)
      : json_(style == ListingStyle::jsonl), output_(output), on_damage_(on_damage) {}

  void at(uint64_t offset, const uint8_t* bytes) {
    if (hex_.size() >= enough) write_line();  // a long group takes several lines
    offset_ = offset;
    item_ = bytes;
  }

  void passed(const uint8_t* end) {
    if (end == nullptr) return;
    if (hex_.empty()) start_ = offset_;
    for (const uint8_t* byte = item_; byte != end; ++byte) {
      fmt::format_to(std::back_inserter(hex_), "{:02x}", *byte);
    }
    hex_ += ' ';
    if (static_cast<Op>(*item_) == Op::end_group) write_line();
  }

  void end(uint32_t /*held*/, bool implied) {
    if (implied) write_line();
  }

  void mark(Op op) {
    add(op == Op::increment_pc ? "increment-pc" : op == Op::hart_reset ? "reset" : "initialize");
  }

  void instruction(uint32_t bits, unsigned bytes) {
    add("instruction");
    add_field("value", fmt::format("0x{:0{}x}", bits, 2 * bytes));
  }

  void full_register(unsigned address, uint64_t value) {
    add_register("register", address, fmt::format("{:#x}", value));
  }

  void incremental_register(Op op, unsigned address, uint8_t operand) {
    if (op == Op::or_into_register)
      return add_register("or", address, fmt::format("{:#x}", operand));
    add_register("add", address, fmt::format("{:+}", sign_extend(operand, 8)));
  }

  void state(State state, uint64_t value) {
    add(state_names.at(static_cast<size_t>(state)));
    add_field("value", fmt::format("{:#x}", value));
  }

  void request(uint64_t address, MemoryOp op, unsigned bytes, uint64_t data) {
    add("request");
    add_field("op", memory_op_names.at(static_cast<size_t>(op)));
    add_field("address", fmt::format("{:#x}", address));
    add_size(bytes);
    if (request_has_data(op)) add_field("value", fmt::format("{:#x}", data));
  }

  void response(MemoryOp op, unsigned bytes, bool failed, uint64_t data) {
    add("response");
    add_field("result", failed ? "failure" : "success");
    add_size(bytes);
    if (response_has_data(op)) add_field("value", fmt::format("{:#x}", data));
  }

  void damage(const trace::Gap& gap) {
    on_damage_(gap);
    hex_.clear();
    items_.clear();
    text_ += json_ ? fmt::format("{{\"offset\":{},\"damage\":\"{}\"}}\n", gap.offset, gap.message)
                   : fmt::format("{:>8}  damage: {}\n", gap.offset, gap.message);
    if (text_.size() >= enough) flush();
  }

  void flush() {
    output_.write(text_);
    text_.clear();
  }

 private:
  static constexpr size_t enough = size_t{64} << 10;

  void add(std::string_view kind) {
    if (!items_.empty()) items_ += json_ ? "}," : ", ";
    items_ += json_ ? fmt::format(R"({{"item":"{}")", kind) : std::string(kind);
  }

  void add_field(std::string_view key, std::string_view value) {
    items_ += json_ ? fmt::format(R"(,"{}":"{}")", key, value) : fmt::format(" {}", value);
  }

  void add_size(unsigned bytes) {
    items_ += json_ ? fmt::format(R"(,"size":{})", bytes) : fmt::format(" {}-bit", 8 * bytes);
  }

  void add_register(std::string_view kind, unsigned address, const std::string& value) {
    add(kind);
    add_field("register", trace::register_name(file_at(address), index_at(address)));
    add_field("value", value);
  }

  void write_line() {
    if (hex_.empty()) return;
    hex_.pop_back();
    text_ += json_ ? fmt::format("{{\"offset\":{},\"bytes\":\"{}\",\"items\":[{}{}]}}\n", start_,
                                 hex_, items_, items_.empty() ? "" : "}")
                   : fmt::format("{:>8}  {:<60}  {}\n", start_, hex_, items_);
    hex_.clear();
    items_.clear();
    if (text_.size() >= enough) flush();
  }

  bool json_;
  ByteSink& output_;
  const std::function<void(const trace::Gap&)>& on_damage_;
  uint64_t offset_ = 0;
  uint64_t start_ = 0;
  const uint8_t* item_ = nullptr;
  std::string hex_;
  std::string items_;
  std::string text_;
};

}  // namespace

void list_groups(ByteSource& source, const Widths& widths, ListingStyle style, ByteSink& output,
                 const std::function<void(const trace::Gap&)>& on_damage) {
  GroupLister lister(style, output, on_damage);
  read_stream(source, widths, lister);
  lister.flush();
}

}  // namespace hartline::bluespec
