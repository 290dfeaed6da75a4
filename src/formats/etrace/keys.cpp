#include "formats/etrace/keys.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.h"

namespace hartline::etrace {
namespace {

using Text = std::string_view;

[[noreturn]] void must_be(Text wanted, Text text) {
  throw std::invalid_argument(fmt::format("must be {}, not '{}'", wanted, printable(text)));
}

template <class Number, class Target>
Key number_as(std::string names, Target& target, uint64_t least, uint64_t most) {
  const auto assign = [&target, least, most](Text text) {
    const std::optional<uint64_t> value = parse_number(text);
    if (!value || *value < least || *value > most) {
      must_be(most == UINT64_MAX ? "a number" : fmt::format("from {} to {}", least, most), text);
    }
    target = static_cast<Number>(*value);
  };
  return {std::move(names), assign, target};
}

template <class Target>
Key number(std::string names, Target& target, uint64_t least, uint64_t most) {
  return number_as<unsigned>(std::move(names), target, least, most);
}

Key address(std::string names, std::optional<uint64_t>& target) {
  return number_as<uint64_t>(std::move(names), target, 0, UINT64_MAX);
}

template <class Target>
Key flag(std::string names, Target& target) {
  const auto assign = [&target](Text text) {
    const std::optional<bool> value = parse_bool(text);
    if (!value) must_be("0, 1, true or false", text);
    target = *value;
  };
  return {std::move(names), assign, target};
}

/// A choice may be given by its place in the list too, as a control register holds it.
size_t place_among(Text choices, Text text) {
  const std::vector<Text> names = split(choices, ' ');
  for (size_t index = 0; index < names.size(); ++index) {
    if (same_name(text, names[index]) || parse_number(text) == index) return index;
  }
  must_be("one of " + join(names, ", "), text);
}

template <class Enum>
Key choice(std::string names, Enum& target, Text choices) {
  return {std::move(names), [&target, choices](Text text) {
            target = static_cast<Enum>(place_among(choices, text));
          }};
}

Key fixed(std::string names, uint64_t value) {
  return {std::move(names), [value](Text text) {
            if (parse_number(text) != value) must_be(fmt::format("{} for E-Trace", value), text);
          }};
}

/// From bit 0 up, with commas between.
std::vector<OptionBit> option_bits(Text text) {
  using O = Options;
  constexpr Text names =
      "- implicit-return implicit-except full-address delta-address jump-target-cache "
      "branch-prediction si-jump resync-disabled irets no-address no-data full-daddress full-data";
  constexpr auto bits = std::to_array<OptionBit>({{},
                                                  {&O::implicit_return},
                                                  {&O::implicit_exception},
                                                  {&O::full_address},
                                                  {&O::full_address, true},
                                                  {&O::jump_target_cache},
                                                  {&O::branch_prediction},
                                                  {&O::sijump},
                                                  {&O::resync_disabled},
                                                  {&O::irets},
                                                  {&O::no_daddress},
                                                  {&O::no_data},
                                                  {&O::full_daddress},
                                                  {&O::full_data}});
  std::vector<OptionBit> layout;
  if (text == "none") return layout;
  for (const Text name : split(text, ','))
    layout.push_back(bits.at(place_among(names, trim(name))));
  if (layout.size() > 64) must_be("64 bits at most", text);
  return layout;
}

void set_ioptions(SupportLayout& layout, Text text) {
  if (same_name(text, "reference")) {
    layout = {};
  } else if (same_name(text, "pulp")) {
    layout = {option_bits("jump-target-cache,branch-prediction,implicit-return,si-jump,"
                          "implicit-except,full-address,delta-address"),
              {}};
  } else if (same_name(text, "standard")) {
    layout = {.ioptions = option_bits("si-jump,implicit-return,branch-prediction,jump-target-cache,"
                                      "implicit-except,full-address,resync-disabled,irets"),
              .encoder_mode_bits = 2,
              .standard = true};
  } else {
    try {
      layout.ioptions = option_bits(text);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(fmt::format(
          "must be reference, pulp, standard, or a list in which each {}", error.what()));
    }
  }
}

std::vector<Key> hardware_keys(Parameters& p) {
  constexpr unsigned table_limit = 20;  // 2^20 entries
  Options& o = p.options;
  return {
      number("iaddress_width_p", p.iaddress_width_p, 8, 64),
      number("iaddress_lsb_p", p.iaddress_lsb_p, 0, 2),
      number("privilege_width_p", p.privilege_width_p, 0, 8),
      flag("nocontext_p", p.nocontext_p),
      number("context_width_p", p.context_width_p, 0, 64),
      flag("notime_p", o.notime_p),
      number("time_width_p", o.time_width_p, 0, 64),
      number("ecause_width_p", p.ecause_width_p, 0, 64),
      number("bpred_size_p", o.bpred_size_p, 0, table_limit),
      number("cache_size_p", o.cache_size_p, 0, table_limit),
      number("call_counter_size_p", o.call_counter_size_p, 0, table_limit),
      number("return_stack_size_p", o.return_stack_size_p, 0, table_limit),
      number("f0s_width_p", o.f0s_width_p, 0, 8),
      number("itype_width_p", p.port.itype_width_p, 3, 4),
      number("retires_p", p.port.retires_p, 1, 1024),
      number("blocks_p", p.port.blocks_p, 1, 64),
      flag("ecall-retires", p.port.ecall_retires),
      flag("trap-return-is-jump", p.port.trap_return_is_jump),
      {"ioptions", [&p](Text text) { set_ioptions(p.support, text); }},
      {"doptions", [&p](Text text) { p.support.doptions = option_bits(text); }},
      number("encoder-mode-bits", p.support.encoder_mode_bits, 0, 8),
  };
}

std::vector<Key> mode_keys(Parameters& p) {
  Options& o = p.options;
  return {
      flag("full-address trTeInstNoAddrDiff", o.full_address),
      flag("implicit-except implicit-exception trTeInstNoTrapAddr", o.implicit_exception),
      flag("implicit-return trTeInstEnImplicitReturn", o.implicit_return),
      flag("si-jump sijump trTeInstEnSequentialJump", o.sijump),
      flag("branch-prediction trTeInstEnBranchPrediction", o.branch_prediction),
      flag("jump-target-cache trTeInstJumpTargetCache trTeInstEnJumpTargetCache",
           o.jump_target_cache),
      flag("irets", o.irets),
      flag("resync-disabled", o.resync_disabled),
      address("mtvec", p.trap_vectors[0]),
      address("stvec", p.trap_vectors[1]),
      address("vstvec", p.trap_vectors[2]),
  };
}

std::vector<Key> data_keys(Parameters& p) {
  DataParameters& d = p.data;
  Options& o = p.options;
  return {
      number("daddress_width_p", d.daddress_width_p, 8, 64),
      number("data_width_p", d.data_width_p, 8, 128),
      number("dtype_width_p", d.dtype_width_p, 1, 4),
      number("iaddr_lsbs_width_p", d.iaddr_lsbs_width_p, 0, 32),
      number("lrid_width_p", d.lrid_width_p, 0, 16),
      flag("split-loads", d.split_loads),
      number("data-diff-bits", d.diff_bits, 1, 2),
      choice("data-compress", d.compression, "shortest xor differential"),
      flag("reference-data", d.reference_dialect),
      flag("no-address trTeDataNoAddr", o.no_daddress),
      flag("no-data trTeDataNoValue", o.no_data),
      flag("full-daddress", o.full_daddress),
      flag("full-data", o.full_data),
      {"trTeDataAddrCompress",
       [&o](Text text) {
         const size_t place = place_among("full xor differential protocol", text);
         if (place == 1) must_be("0, 2 or 3, since no packet has an XOR of addresses", text);
         o.full_daddress = place == 0;
       }},
  };
}

std::vector<Key> transport_keys(Parameters& p) {
  Transport& t = p.transport;
  return {
      choice("framing", t.framing, framing_names),
      number("source-bits trTeSrcBits", t.source_bits, 0, 16),
      number("source-id trTeSrcID", t.source_id, 0, 0xffff),
      flag("trTeInhibitSrc", t.inhibit_source),
      number("type-bits", t.type_bits, 0, 8),
      number("timestamp-bytes", t.timestamp_bytes, 0, 8),
      choice("timestamps", t.timestamps, "none sync all"),
      number("flow", t.flow, 0, 3),
      number("block-size", t.block_size, 0, 1U << 30),
      number("alignment", t.alignment, 0, 64),
      number("null-interval", t.null_interval, 0, 1U << 30),
      address("wrap", t.wrap),
  };
}

std::vector<Key> control_keys(Parameters& p) {
  Controls& c = p.controls;
  std::vector<Key> keys = {
      flag("trTeActive", c.active),
      flag("trTeEnable", c.enable),
      flag("inst-tracing trTeInstTracing", c.inst_tracing),
      flag("data-tracing trTeDataTracing", c.data_tracing),
      flag("inst-trigger trTeInstTrigEnable", c.inst_trigger),
      flag("data-trigger trTeDataTrigEnable", c.data_trigger),
      choice("resync-mode trTeInstSyncMode", c.resync_mode, "off packets cycles halfwords"),
      number("resync-max trTeInstSyncMax", c.resync_max, 0, 59),
      number("buffer-size", c.buffer_size, 0, 1U << 30),
      number("drain-bytes", c.drain_bytes, 1, 1U << 16),
      number("drain-cycles", c.drain_cycles, 1, 1U << 16),
      flag("inst-stall trTeInstStallEn trTeInstStallEna", c.inst_stall),
      flag("data-stall trTeDataStallEn trTeDataStallEna", c.data_stall),
      flag("data-drop trTeDataDropEn trTeDataDropEna", c.data_drop),
      number("inst-filters trTeInstFilters", c.filters.for_instructions, 0, 0xffff),
      number("data-filters trTeDataFilters", c.filters.for_data, 0, 0xffff),
      fixed("trTeFormat", 0),
  };
  for (size_t index = 0; index < c.filters.comparators.size(); ++index) {
    keys.push_back({fmt::format("comparator{}", index), [&c, index](Text text) {
                      c.filters.comparators.at(index) = parse_comparator(text);
                    }});
  }
  for (size_t index = 0; index < c.filters.filters.size(); ++index) {
    keys.push_back({fmt::format("filter{}", index),
                    [&c, index](Text text) { c.filters.filters.at(index) = parse_filter(text); }});
  }
  return keys;
}

/// Of the specification and the reference flow.
std::vector<Key> idle_keys(Parameters& /*parameters*/) {
  return {
      {"arch_p sijump_p ctype_width_p ecause_choice_p filter_context_p filter_time_p "
       "filter_excint_p filter_privilege_p filter_tval_p iretire_width_p ilastsize_width_p "
       "impdef_width_p comparators_p filters_p taken_branches_p dblock_width_p dsize_width_p "
       "lresp_width_p ldata_width_p sdata_width_p file-stem object-files debug-flags "
       "ip-version cycle-accurate print-set-pc use-rv32-isa"}};
}

}  // namespace

std::vector<Key> keys_of(Parameters& parameters) {
  std::vector<Key> keys;
  for (const auto group :
       {hardware_keys, mode_keys, data_keys, transport_keys, control_keys, idle_keys}) {
    const std::vector<Key> more = group(parameters);
    keys.insert(keys.end(), more.begin(), more.end());
  }
  return keys;
}

bool same_name(std::string_view a, std::string_view b) {
  const auto plain = [](char letter) {
    return letter == '-' ? '_' : std::tolower(static_cast<unsigned char>(letter));
  };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](char of_a, char of_b) { return plain(of_a) == plain(of_b); });
}

}  // namespace hartline::etrace
