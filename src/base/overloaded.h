// A visitor for std::variant, made of one lambda an alternative.
#pragma once

namespace hartline {

template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};

template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace hartline
