// A few threads that share the tasks of one loop.
//
// A generation of a search can last well under a millisecond, so the threads outlive the loop and
// spin briefly before they sleep. Callers cut work into tasks without regard to the number of
// threads, which is what makes results independent of it.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "common/arrays.hpp"

namespace beamsmith {

class Team {
 public:
  // `worker` is below size(), and picks the scratch memory that a task may use.
  using Task = std::function<void(Index task, int worker)>;

  explicit Team(int threads);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  [[nodiscard]] int size() const { return size_; }

  // Runs tasks 0 to count − 1 and rethrows the first exception. One caller at a time.
  void run(Index count, const Task& task);

 private:
  void serve(int worker);
  void take_tasks(int worker);

  int size_;
  const Task* task_ = nullptr;
  Index count_ = 0;
  bool closing_ = false;
  std::atomic<Index> next_ = 0;
  std::atomic<std::uint32_t> round_ = 0;
  std::atomic<std::uint32_t> busy_ = 0;
  std::mutex failure_mutex_;
  std::exception_ptr failure_;
  std::vector<std::thread> threads_;
};

}  // namespace beamsmith
