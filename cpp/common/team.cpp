#include "common/team.hpp"

#include <chrono>
#include <utility>

namespace beamsmith {
namespace {

constexpr int kMostThreads = 1024;

// Waking a sleeping thread costs about as long as this.
constexpr auto kSpin = std::chrono::microseconds(100);

void await_change(const std::atomic<std::uint32_t>& value, std::uint32_t old) {
  const auto deadline = std::chrono::steady_clock::now() + kSpin;
  while (value.load() == old) {
    if (std::chrono::steady_clock::now() > deadline) value.wait(old);
  }
}

}  // namespace

Team::Team(int threads) : size_(threads) {
  require(threads >= 1 && threads <= kMostThreads, "threads must be from 1 to 1024");
}

Team::~Team() {
  closing_ = true;
  ++round_;
  round_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Team::run(Index count, const Task& task) {
  if (size_ == 1 || count <= 1) {
    for (Index i = 0; i < count; ++i) task(i, 0);
    return;
  }
  task_ = &task;
  count_ = count;
  next_ = 0;
  // Threads start at the first loop that can use them.
  while (std::ssize(threads_) < size_ - 1) {
    threads_.emplace_back(&Team::serve, this, static_cast<int>(threads_.size()) + 1);
  }
  busy_ = static_cast<std::uint32_t>(threads_.size());
  ++round_;
  round_.notify_all();
  take_tasks(0);
  for (std::uint32_t left = busy_; left != 0; left = busy_) await_change(busy_, left);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::serve(int worker) {
  for (std::uint32_t round = 0;; ++round) {
    await_change(round_, round);
    if (closing_) return;
    take_tasks(worker);
    --busy_;
    busy_.notify_one();
  }
}

void Team::take_tasks(int worker) {
  try {
    for (Index i = next_++; i < count_; i = next_++) (*task_)(i, worker);
  } catch (...) {
    const std::scoped_lock lock(failure_mutex_);
    if (!failure_) failure_ = std::current_exception();
    next_ = count_;
  }
}

}  // namespace beamsmith
