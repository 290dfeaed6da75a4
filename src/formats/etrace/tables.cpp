#include "formats/etrace/tables.h"

namespace hartline::etrace {

ReturnStack::ReturnStack(const Options& options) {
  const unsigned stack = options.return_stack_size_p;
  const unsigned counter = options.call_counter_size_p;
  if (stack + counter > 0) capacity_ = size_t{1} << (stack > 0 ? stack : counter);
  if (stack > 0 && options.irets) most_repeats_ = (uint64_t{1} << counter) - 1;
}

void ReturnStack::make_room() {
  entries_.erase(entries_.begin(), entries_.end() - static_cast<ptrdiff_t>(depth_));
  end_ = depth_;
  entries_.resize(2 * depth_ + 16);
}

Tables::Tables(const Options& options, unsigned iaddress_lsb_p) {
  const auto index = [&](unsigned size) {
    return TableIndex{std::max(iaddress_lsb_p, 1U), (uint32_t{1} << size) - 1};
  };
  if (options.implicit_return) returns = ReturnStack(options);
  if (options.branch_prediction) predictor = Predictor(index(options.bpred_size_p));
  if (options.jump_target_cache) cache = JumpCache(index(options.cache_size_p));
}

}  // namespace hartline::etrace
