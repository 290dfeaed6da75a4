#include "formats/etrace/ingress/ingress_writer.h"

#include <fmt/core.h>

#include <stdexcept>

#include "trace/text_trace.h"

namespace hartline::etrace {
namespace {

/// The reference flow's columns come first, in its order.
std::string header_of(const IngressColumns& c) {
  std::string header = "itype_0,cause,tval,priv,iaddr_0";
  const auto add = [&](bool wanted, std::string_view names, unsigned group = 0) {
    if (wanted) header += ',' + fmt::format(fmt::runtime(names), group);
  };
  add(c.context, "context,ctype");
  add(c.time, "time");
  for (unsigned group = 0; group < c.blocks; ++group) {
    add(group > 0, "itype_{0},iaddr_{0}", group);
    add(true, "iretire_{0},ilastsize_{0}", group);
    add(c.sijump, "sijump_{0}", group);
  }
  add(c.impdef, "impdef");
  add(c.trigger, "trigger");
  add(c.halted, "halted");
  add(c.reset, "reset");
  for (unsigned group = 0; group < c.accesses; ++group) {
    add(true, "dretire_{0},dtype_{0},daddr_{0},dsize_{0}", group);
    add(true, c.split ? "sdata_{0},lrid_{0},lresp_{0},lid_{0},ldata_{0}" : "data_{0}", group);
    add(c.iaddr_lsbs, "iaddr_lsbs_{0}", group);
    add(c.blocks > 1, "dblock_{0}", group);
  }
  return header;
}

class IngressWriter final : public IngressSink {
 public:
  IngressWriter(ByteSink& output, const IngressColumns& columns, const Warn& warn)
      : rows_(output, "etrace-ingress", header_of(columns)),
        columns_(columns),
        unmarked_gap_(warn),
        dropped_accesses_(warn),
        dropped_context_(warn),
        dropped_time_(warn) {}

  void take(uint32_t hart, const IngressCycle& cycle) override {
    rows_.require_hart(hart);
    check(cycle);
    if (cycle.halted && !columns_.halted) {
      return unmarked_gap_(
          "the trace has a gap, and the output has no halted column to mark it, so the rows on "
          "each side are adjacent; to keep gaps, encode the trace itself");
    }
    rows_.start_row();
    write_instructions(cycle);
    write_sideband(cycle);
    for (size_t group = 0; group < columns_.accesses; ++group) {
      write(group < cycle.accesses.size() ? cycle.accesses[group] : IngressAccess{false});
    }
    rows_.end_row();
  }

  void finish() override { rows_.flush(); }

 private:
  void check(const IngressCycle& cycle) {
    if (cycle.blocks.size() > columns_.blocks ||
        (cycle.accesses.size() > columns_.accesses && columns_.accesses > 0)) {
      throw std::logic_error("an ingress cycle has more groups than the file");
    }
    if (cycle.accesses.size() > columns_.accesses) {
      dropped_accesses_("the trace's data signals are left out; --set data-tracing=1 keeps them");
    }
    if (cycle.context != 0 && !columns_.context) {
      dropped_context_("the trace's context is left out; --set nocontext_p=0 keeps it");
    }
    if (cycle.time != 0 && !columns_.time) {
      dropped_time_("the trace's time is left out; --set notime_p=0 keeps it");
    }
  }

  void write_instructions(const IngressCycle& cycle) {
    constexpr IngressBlock unused{.ilastsize = 0};
    for (size_t group = 0; group < columns_.blocks; ++group) {
      const IngressBlock& block = group < cycle.blocks.size() ? cycle.blocks[group] : unused;
      rows_.decimal(static_cast<uint64_t>(block.itype));
      if (group == 0) {
        rows_.decimal(cycle.cause);
        rows_.hex(cycle.tval);
        rows_.decimal(cycle.priv);
      }
      rows_.hex(block.iaddr);
      if (group == 0 && columns_.context) {
        rows_.decimal(cycle.context);
        rows_.decimal(static_cast<uint64_t>(cycle.ctype));
      }
      if (group == 0 && columns_.time) rows_.decimal(cycle.time);
      rows_.decimal(block.iretire);
      rows_.decimal(block.ilastsize);
      if (columns_.sijump) flag(block.sijump);
    }
  }

  void write_sideband(const IngressCycle& cycle) {
    if (columns_.impdef) rows_.hex(cycle.impdef);
    if (columns_.trigger) {
      std::array<uint64_t, 2> trigger = {(cycle.trace_on ? 1U : 0) | (cycle.trace_off ? 2U : 0)};
      for (size_t group = 0; group < cycle.blocks.size(); ++group) {
        const size_t index = group + 2;
        if (cycle.blocks[group].notify) trigger.at(index / 64) |= uint64_t{1} << (index % 64);
      }
      rows_.hex(trigger[0], trigger[1]);
    }
    if (columns_.halted) flag(cycle.halted);
    if (columns_.reset) flag(cycle.reset);
  }

  void write(const IngressAccess& access) {
    flag(access.dretire);
    rows_.decimal(access.dtype);
    rows_.hex(access.daddr);
    rows_.decimal(access.dsize);
    rows_.hex(access.data, access.data_high);
    if (columns_.split) {
      rows_.decimal(access.lrid);
      rows_.decimal(access.lresp);
      rows_.decimal(access.lid);
      rows_.hex(access.ldata);
    }
    if (columns_.iaddr_lsbs) rows_.hex(access.iaddr_lsbs);
    if (columns_.blocks > 1) rows_.decimal(access.dblock);
  }

  void flag(bool set) { rows_.decimal(set ? 1 : 0); }

  trace::RowWriter rows_;
  IngressColumns columns_;
  WarnOnce unmarked_gap_;
  WarnOnce dropped_accesses_;
  WarnOnce dropped_context_;
  WarnOnce dropped_time_;
};

}  // namespace

std::unique_ptr<IngressSink> make_ingress_writer(ByteSink& output, const IngressColumns& columns,
                                                 const Warn& warn) {
  return std::make_unique<IngressWriter>(output, columns, warn);
}

}  // namespace hartline::etrace
