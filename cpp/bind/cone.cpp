#include <chrono>

#include "bind/bind.hpp"
#include "cone/solver.hpp"

namespace beamsmith {
namespace {

constexpr auto kConeSignalInterval = std::chrono::milliseconds(100);

py::tuple solve_cones(View<Vector> c, View<Rows> g, View<Vector> h, View<Indices> sizes,
                      View<Rows> a, View<Vector> b, double tolerance, int threads) {
  auto checked = std::chrono::steady_clock::now();
  const cone::Poll poll = [&checked] {
    const auto now = std::chrono::steady_clock::now();
    if (now - checked < kConeSignalInterval) return;
    checked = now;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
  cone::Solution found;
  {
    const py::gil_scoped_release released;
    found = cone::solve({c, g.transpose(), h, sizes, a.transpose(), b}, tolerance, threads, poll);
  }
  return py::make_tuple(found.status, found.x, found.y, found.z, found.error, found.iterations);
}

}  // namespace

void bind_cone(py::module_ module) {
  module.def("solve", &solve_cones, "c"_a, "g"_a, "h"_a, "sizes"_a, "a"_a, "b"_a, "tolerance"_a,
             "threads"_a);
}

}  // namespace beamsmith
