#include "base/pipeline.h"

#include <gmock/gmock.h>

#include <atomic>
#include <numeric>
#include <thread>

namespace hartline {
namespace {

TEST(Pipeline, FinishesInOrderWithFewItemsInFlight) {
  std::atomic<size_t> finished = 0;
  std::vector<size_t> squares(300);
  std::vector<size_t> order;
  const auto start = [&](size_t item) {
    EXPECT_LT(item - finished, 5U);
    return item < squares.size();
  };
  const auto work = [&](size_t item) {
    if (item % 7 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    squares[item] = item * item;
  };
  const auto finish = [&](size_t item) {
    EXPECT_EQ(squares[item], item * item);
    order.push_back(item);
    ++finished;
  };
  Pipeline{start, work, finish}.run(4, 5);
  std::vector<size_t> expected(300);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(order, expected);
}

TEST(Pipeline, AStageThatThrowsEndsAnEndlessRun) {
  const auto fail = [](size_t item) {
    if (item == 20) throw std::range_error("stop");
    return true;
  };
  const auto go_on = [](size_t /*item*/) { return true; };
  EXPECT_THROW((Pipeline{fail, go_on, go_on}.run(3, 4)), std::range_error);
  EXPECT_THROW((Pipeline{go_on, fail, go_on}.run(3, 4)), std::range_error);
  EXPECT_THROW((Pipeline{go_on, go_on, fail}.run(3, 4)), std::range_error);
}

}  // namespace
}  // namespace hartline
