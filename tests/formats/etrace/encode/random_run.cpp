#include "formats/etrace/encode/random_run.h"

#include <set>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

using Op = RandomProgram::Op;

unsigned size_of(Op op) {
  return op == Op::short_nop || op == Op::ret ? 2 : 4;
}

uint32_t encoding_of(Op op, uint32_t offset) {
  const uint32_t jal = field(offset, 20, 20) << 31 | field(offset, 10, 1) << 21 |
                       field(offset, 11, 11) << 20 | field(offset, 19, 12) << 12 | 0x6f;
  switch (op) {
    case Op::nop: return 0x00000013;
    case Op::short_nop: return 0x0001;
    case Op::load: return 0x00052503;   // lw a0,0(a0)
    case Op::store: return 0x00a51023;  // sh a0,0(a0)
    case Op::branch:
      return field(offset, 12, 12) << 31 | field(offset, 10, 5) << 25 | field(offset, 4, 1) << 8 |
             field(offset, 11, 11) << 7 | 0x00050063;
    case Op::jump: return jal;
    case Op::call: return jal | 1 << 7;
    case Op::auipc: return 0x00000317;                          // auipc t1,0
    case Op::paired_call: return (offset + 4) << 20 | 0x300e7;  // jalr ra,offset(t1)
    case Op::indirect_call: return 0x000502e7;                  // jalr t0,a0
    case Op::indirect_jump: return 0x00050067;
    case Op::swap: return 0x000280e7;  // jalr ra,t0
    case Op::ret: return 0x8082;
    case Op::ecall: return 0x00000073;
    case Op::mret: break;
  }
  return 0x30200073;
}

class Runner {
 public:
  Runner(const RandomProgram& program, const Habits& habits, Dice& dice)
      : program_(program), habits_(habits), dice_(dice), taken_(program.code.size()) {}

  Record step() {
    const IngressCycle cycle = start_cycle();
    const bool leaps =
        cycle.ctype == Ctype::discontinuity && !after_trap_ && !after_auipc_ && !habits_.idles;
    if (leaps) {
      at_ = program_.functions[dice_.below(program_.functions.size())];
      since_report_.clear();
    }
    const RandomProgram::Instruction& now = program_.code[at_];
    Record record{{now.pc, 1, Itype::none, static_cast<uint8_t>(size_of(now.op) / 4)}, cycle};
    const bool idles = !since_report_.insert(at_).second;
    if (dice_.one_in(after_trap_ && habits_.traps != 0 ? 3 : habits_.traps) ||
        (idles && (!habits_.idles || dice_.one_in(20)))) {
      record.block.iretire = 0;
      trap(record, idles || dice_.one_in(2), 4 + dice_.below(4));
      return record;
    }
    record.executed = true;
    record.block.notify = dice_.one_in(habits_.notifications);
    if (now.op == Op::ecall) {
      record.block.iretire = habits_.retires_ecalls || after_trap_ ? 1 : 0;
      record.block.notify &= record.block.iretire > 0;
      trap(record, false, 11);
      return record;
    }
    after_trap_ = false;
    execute(now, record);
    after_auipc_ = now.op == Op::auipc;
    if (record.reported) since_report_.clear();
    if (record.block.itype == Itype::none && dice_.one_in(4 * habits_.traps)) trap(record, true, 3);
    return record;
  }

 private:
  IngressCycle start_cycle() {
    IngressCycle cycle{.time = ++time_, .priv = priv_};
    if (dice_.one_in(habits_.contexts)) {
      context_ = (context_ + 1 + dice_.below(200)) % 256;
      cycle.ctype = static_cast<Ctype>(dice_.below(4));
    }
    cycle.context = context_;
    cycle.trace_on = dice_.one_in(habits_.triggers);
    cycle.trace_off = dice_.one_in(3 * habits_.triggers);
    return cycle;
  }

  void trap(Record& record, bool interrupt, uint64_t cause) {
    record.block.itype = interrupt ? Itype::interrupt : Itype::exception;
    record.cycle.cause = cause;
    record.cycle.tval = interrupt ? 0 : dice_.below(1U << 31);
    at_ = habits_.vectored && interrupt ? cause : dice_.one_in(20) ? 2 : 0;
    priv_ = 3;
    after_trap_ = true;
    after_auipc_ = false;
    since_report_.clear();
  }

  void execute(const RandomProgram::Instruction& now, Record& record) {
    const size_t next = at_ + 1;
    const auto go = [&](Itype itype, size_t target, bool reported) {
      record.block.itype = itype;
      record.reported = reported;
      at_ = target;
    };
    const size_t anywhere = dice_.one_in(2) ? dice_.below(program_.code.size())
                                            : at_ - dice_.below(std::min<size_t>(at_, 3) + 1);
    const size_t function = program_.functions[dice_.below(program_.functions.size())];
    if (now.op == Op::call || now.op == Op::paired_call || now.op == Op::indirect_call) {
      stack_.push_back(next);
    }
    switch (now.op) {
      case Op::branch:
        if (dice_.one_in(habits_.branch_changes)) taken_[at_] = !taken_[at_];
        return taken_[at_] ? go(Itype::taken_branch, now.target, true)
                           : go(Itype::nontaken_branch, next, true);
      case Op::jump: return go(Itype::inferable_jump, now.target, false);
      case Op::call: return go(Itype::inferable_call, now.target, false);
      case Op::paired_call:
        record.block.sijump = after_auipc_;
        return go(Itype::uninferable_call, after_auipc_ ? now.target : function,
                  !(after_auipc_ && habits_.sijump));
      case Op::indirect_call: return go(Itype::uninferable_call, function, true);
      case Op::indirect_jump: return go(Itype::uninferable_jump, anywhere, true);
      case Op::swap: return go(Itype::coroutine_swap, anywhere, true);
      case Op::ret: return go(Itype::function_return, pop(anywhere), true);
      case Op::mret:
        priv_ = dice_.pick<uint8_t>({0, 1, 3});
        return go(Itype::trap_return, anywhere, true);
      case Op::load:
      case Op::store: record.accesses.push_back(access(now.op == Op::store)); break;
      default: break;
    }
    at_ = next;
  }

  size_t pop(size_t anywhere) {
    if (dice_.one_in(habits_.stray_returns)) stack_.resize(dice_.below(stack_.size() + 1));
    if (stack_.empty() || dice_.one_in(habits_.stray_returns)) return anywhere;
    const size_t link = stack_.back();
    stack_.pop_back();
    return link;
  }

  IngressAccess access(bool stores) {
    address_ =
        dice_.one_in(9) ? dice_.bits() & 0xffffffff : (address_ + 4 * dice_.below(5)) & 0xfffffffc;
    value_ = dice_.one_in(3) ? dice_.bits() : value_ + dice_.below(300) - 150;
    return {.dtype = stores ? uint8_t{1} : uint8_t{0},
            .dsize = stores ? uint8_t{1} : uint8_t{2},
            .daddr = address_,
            .data = value_ & (stores ? 0xffff : 0xffffffff)};
  }

  const RandomProgram& program_;
  const Habits& habits_;
  Dice& dice_;
  std::vector<bool> taken_;
  std::vector<size_t> stack_;
  std::set<size_t> since_report_;
  size_t at_ = 16;
  uint8_t priv_ = 3;
  uint64_t context_ = 0;
  uint64_t time_ = 0;
  uint64_t address_ = 0;
  uint64_t value_ = 0;
  bool after_trap_ = false;
  bool after_auipc_ = false;
};

}  // namespace

RandomProgram::RandomProgram(Dice& dice) {
  uint64_t pc = origin;
  const auto add = [&](Op op) {
    code.push_back({op, pc});
    pc += size_of(op);
  };
  for (int vector = 0; vector < 16; ++vector)
    add(dice.pick({Op::nop, Op::jump, Op::branch, Op::call}));

  // Few branches and indirect jumps make for the long stretches that are hard to report.
  const auto branches = dice.pick<uint64_t>({2, 5, 30});
  const auto oddities = dice.pick<uint64_t>({4, 12, 100});
  for (uint64_t count = 2 + dice.below(12); count > 0; --count) {
    functions.push_back(code.size());
    for (uint64_t length = dice.below(9); length > 0; --length) {
      const Op op = dice.one_in(branches)   ? Op::branch
                    : dice.one_in(oddities) ? dice.pick({Op::indirect_call, Op::indirect_jump,
                                                         Op::swap, Op::ecall, Op::mret, Op::jump})
                                            : dice.pick({Op::nop, Op::short_nop, Op::load,
                                                         Op::store, Op::call, Op::call, Op::auipc});
      add(op);
      if (op == Op::auipc) add(Op::paired_call);
    }
    add(Op::ret);
  }

  for (size_t index = 0; index < code.size(); ++index) {
    // Most calls go to a later function, so that they come back.
    const auto later = static_cast<size_t>(
        std::upper_bound(functions.begin(), functions.end(), index) - functions.begin());
    const size_t first = dice.one_in(8) ? 0 : std::min(later, functions.size() - 1);
    const bool calls = code[index].op == Op::call || code[index].op == Op::paired_call;
    code[index].target =
        calls ? functions[first + dice.below(functions.size() - first)]
              : std::min(index + dice.below(8) - std::min<size_t>(index, 3), code.size() - 1);
  }
}

std::vector<uint8_t> RandomProgram::bytes() const {
  std::vector<uint8_t> image;
  for (const Instruction& instruction : code) {
    const auto offset = static_cast<uint32_t>(code[instruction.target].pc - instruction.pc);
    const uint32_t bits = encoding_of(instruction.op, offset);
    for (unsigned byte = 0; byte < size_of(instruction.op); ++byte) {
      image.push_back(static_cast<uint8_t>(bits >> 8 * byte));
    }
  }
  return image;
}

std::vector<Record> random_run(const RandomProgram& program, const Habits& habits, size_t length,
                               Dice& dice) {
  Runner runner(program, habits, dice);
  std::vector<Record> records;
  while (records.size() < length) {
    if (dice.one_in(habits.halts)) records.push_back({{}, {.halted = true}});
    records.push_back(runner.step());
  }
  return records;
}

}  // namespace hartline::etrace
