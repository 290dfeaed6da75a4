// F and D.

#include "model/instructions/floating_point.h"

#include <algorithm>
#include <string>

#include "model/csrs.h"
#include "model/instructions/execution.h"
#include "model/soft_float.h"

namespace hartline::model {

void mark_float_state(State& state, bool changed, bool wrote) {
  using isa::mstatus::fs;
  const Bits status = state.csr(isa::csr::mstatus);
  if ((status.ones() & fs) == fs) return;
  const Bits dirty = status | Bits::of(fs);
  if (changed || (wrote && !state.design.tracks_unknowns)) {
    set_status(state, dirty);
  } else if (state.design.tracks_unknowns && dirty.or_else(status) != status) {
    set_status(state, dirty.or_else(status));
  }
}

namespace {

/// One floating-point instruction, on numbers of one format. It is written once for both XLENs.
template <class Float>
class FloatExecution : public FloatUnit<Float> {
 public:
  static constexpr unsigned width = 8 * sizeof(Float);

  explicit FloatExecution(Execution<uint64_t>& execution) : e_(execution), state_(execution.state) {
    e_.require(state_.may_use_floats());
    if (const std::string_view syntax = e_.instruction.base->syntax;
        syntax.ends_with('m') || syntax.ends_with('e')) {
      take_rounding_mode();
    }
  }

  Float fs1() { return operand<Float>(e_.instruction.rs1); }
  Float fs2() { return operand<Float>(e_.instruction.rs2); }
  Float fs3() { return operand<Float>(field(e_.instruction.bits, 31, 27)); }

  /// Of the other format.
  uint64_t other_fs1() {
    return operand<std::conditional_t<width == 32, uint64_t, uint32_t>>(e_.instruction.rs1);
  }

  /// Moves and stores take the bits as they are.
  Bits bits_of(unsigned index) { return e_.operand(location::f(index)) & low_mask(width); }
  int64_t raw_fs1() { return sign_extend(e_.value_of(bits_of(e_.instruction.rs1)), width); }

  uint64_t rs1() { return e_.rs1(); }

  void fd(uint64_t value) { set_fd(e_.result(value, width)); }

  template <class Integer>
  void rd(Integer value) {
    const Design& design = state_.design;
    e_.set_x(e_.instruction.rd,
             e_.result(static_cast<uint64_t>(value) & design.xlen_mask, design.xlen));
  }

  void load() { set_fd(e_.read_memory<sizeof(Float)>(address())); }

  void store() {
    const Bits where = address();
    e_.write_memory<sizeof(Float)>(where, bits_of(e_.instruction.rs2));
  }

  /// With `raises`, an operand that is not known may have raised any flag.
  void finish(bool raises) {
    const Bits before = state_.csr(isa::csr::fflags);
    const Bits after =
        before | (raises && e_.in_doubt() ? Bits::unknown(5) : Bits::of(this->flags));
    if (after != before || this->flags != 0) state_.set_csr(isa::csr::fflags, after);
    mark_float_state(state_, changed_ || !after.admits(before), wrote_ || this->flags != 0);
  }

 private:
  /// A narrow number is boxed in ones, and anything else is a NaN.
  template <class Number>
  Number operand(unsigned index) {
    const uint64_t bits = e_.value_of(e_.operand(location::f(index)));
    const uint64_t box = low_mask(state_.design.flen) & ~low_mask(8 * sizeof(Number));
    return (bits & box) == box ? static_cast<Number>(bits) : canonical_nan<Number>;
  }

  void set_fd(const Bits& bits) {
    const Location home = location::f(e_.instruction.rd);
    const Bits boxed =
        (bits & low_mask(width)) | Bits::of(low_mask(state_.design.flen) & ~low_mask(width));
    changed_ = !boxed.admits(state_[home]);
    wrote_ = true;
    state_.set(home, boxed);
  }

  Bits address() { return e_.address() & state_.design.xlen_mask; }

  void take_rounding_mode() {
    constexpr uint64_t dynamic = 7;
    Bits mode = Bits::of(field(e_.instruction.bits, 14, 12));
    if (mode.value == dynamic) mode = e_.operand(location::csr(isa::csr::frm));
    const bool reserved = mode.value > static_cast<uint64_t>(Rounding::nearest_away);
    // What a reserved mode in `frm` does is itself reserved, though cores make it illegal.
    e_.require(mode.is_known() ? !reserved : !state_.may_raise());
    this->rounding = static_cast<Rounding>(e_.value_of(mode) % 5);
  }

  Execution<uint64_t>& e_;
  State& state_;
  bool changed_ = false;
  bool wrote_ = false;
};

template <class Float>
class FloatDefiner {
 public:
  explicit FloatDefiner(Semantics& semantics) : define_(semantics) {}

  /// A `*` in the name stands for the format's letter.
  template <bool raises = true, class Body>
  void define(std::string name, Body /*body*/) const {
    std::replace(name.begin(), name.end(), '*', sizeof(Float) == 4 ? 's' : 'd');
    define_(name, [](Execution<uint64_t>& execution) {
      FloatExecution<Float> f(execution);
      Body{}(f);
      f.finish(raises);
    });
  }

  template <class Body>
  void quiet(std::string name, Body body) const {
    define<false>(std::move(name), body);
  }

 private:
  Definer<uint64_t> define_;
};

template <class Float>
void define_format(const FloatDefiner<Float>& to) {
  using F = FloatExecution<Float>&;
  static constexpr Float sign = sign_bit<Float>;
  constexpr bool single = sizeof(Float) == 4;

  to.quiet(single ? "flw" : "fld", [](F f) { f.load(); });
  to.quiet(single ? "fsw" : "fsd", [](F f) { f.store(); });
  to.quiet(single ? "fmv.x.w" : "fmv.x.d", [](F f) { f.rd(f.raw_fs1()); });
  to.quiet(single ? "fmv.w.x" : "fmv.d.x", [](F f) { f.fd(f.rs1()); });
  to.quiet("fsgnj.*", [](F f) { f.fd((f.fs1() & ~sign) | (f.fs2() & sign)); });
  to.quiet("fsgnjn.*", [](F f) { f.fd((f.fs1() & ~sign) | (~f.fs2() & sign)); });
  to.quiet("fsgnjx.*", [](F f) { f.fd(f.fs1() ^ (f.fs2() & sign)); });
  to.quiet("fclass.*", [](F f) { f.rd(FloatUnit<Float>::classify(f.fs1())); });

  to.define("fadd.*", [](F f) { f.fd(f.add(f.fs1(), f.fs2())); });
  to.define("fsub.*", [](F f) { f.fd(f.subtract(f.fs1(), f.fs2())); });
  to.define("fmul.*", [](F f) { f.fd(f.multiply(f.fs1(), f.fs2())); });
  to.define("fdiv.*", [](F f) { f.fd(f.divide(f.fs1(), f.fs2())); });
  to.define("fsqrt.*", [](F f) { f.fd(f.square_root(f.fs1())); });
  to.define("fmin.*", [](F f) { f.fd(f.minimum(f.fs1(), f.fs2())); });
  to.define("fmax.*", [](F f) { f.fd(f.maximum(f.fs1(), f.fs2())); });
  to.define("fmadd.*", [](F f) { f.fd(f.fused(f.fs1(), f.fs2(), f.fs3())); });
  to.define("fmsub.*", [](F f) { f.fd(f.fused(f.fs1(), f.fs2(), f.fs3() ^ sign)); });
  to.define("fnmsub.*", [](F f) { f.fd(f.fused(f.fs1() ^ sign, f.fs2(), f.fs3())); });
  to.define("fnmadd.*", [](F f) { f.fd(f.fused(f.fs1() ^ sign, f.fs2(), f.fs3() ^ sign)); });
  to.define("feq.*", [](F f) { f.rd(f.equal(f.fs1(), f.fs2())); });
  to.define("flt.*", [](F f) { f.rd(f.less(f.fs1(), f.fs2())); });
  to.define("fle.*", [](F f) { f.rd(f.less_or_equal(f.fs1(), f.fs2())); });

  to.define("fcvt.w.*", [](F f) { f.rd(f.to_integer(f.fs1(), 32, true)); });
  to.define("fcvt.wu.*", [](F f) { f.rd(f.to_integer(f.fs1(), 32, false)); });
  to.define("fcvt.l.*", [](F f) { f.rd(f.to_integer(f.fs1(), 64, true)); });
  to.define("fcvt.lu.*", [](F f) { f.rd(f.to_integer(f.fs1(), 64, false)); });
  to.define("fcvt.*.w", [](F f) {
    f.fd(f.from_integer(static_cast<uint64_t>(sign_extend(f.rs1(), 32)), true));
  });
  to.define("fcvt.*.wu", [](F f) { f.fd(f.from_integer(f.rs1() & UINT32_MAX, false)); });
  to.define("fcvt.*.l", [](F f) { f.fd(f.from_integer(f.rs1(), true)); });
  to.define("fcvt.*.lu", [](F f) { f.fd(f.from_integer(f.rs1(), false)); });
  to.define(single ? "fcvt.s.d" : "fcvt.d.s", [](F f) { f.fd(f.converted(f.other_fs1())); });
}

}  // namespace

void define_floating_point(Semantics& semantics, unsigned /*xlen*/) {
  define_format(FloatDefiner<uint32_t>(semantics));
  define_format(FloatDefiner<uint64_t>(semantics));
}

}  // namespace hartline::model
