// What an antenna model gives the cost: its field in the survey's directions, and its powers.
#pragma once

#include <cmath>
#include <memory>
#include <span>

#include "cost/variables.hpp"

namespace beamsmith {

struct Response {
  // Plane after plane, each with one number per direction. The planes are the real and imaginary
  // parts of the components, less those that are always 0. A NaN in the beam ranks a candidate
  // last.
  Vector samples;
  double radiated = kNaN;  // the mean of |E|² over the sphere
  double accepted = kNaN;  // the same with losses added
  double active_vswr = kNaN;
};

// A model at one frequency.
class Radiator {
 public:
  virtual ~Radiator() = default;

  // A radiator for another thread: its own scratch memory, and the same large tables.
  [[nodiscard]] virtual std::unique_ptr<Radiator> clone() const = 0;

  [[nodiscard]] virtual Index elements() const = 0;
  [[nodiscard]] virtual Index directions() const = 0;
  [[nodiscard]] virtual Index planes() const = 0;

  // A rough time for one candidate. It sets the sizes of tasks and never changes a result.
  [[nodiscard]] virtual double nanoseconds() const = 0;

  // Whether several candidates cost less together than apart.
  [[nodiscard]] virtual bool shares_work() const { return false; }

  // Sizes each response at its first use. No candidate's response may depend on the others.
  virtual void respond(std::span<const Hardware> hardware, std::span<Response> responses) = 0;
};

// A port that returns more than it is sent has no VSWR. It reads as a vast one that still ranks.
inline double vswr_of(Complex volts, Complex amperes, double reference_ohms) {
  constexpr double kNearlyTotal = 0.9999;
  const double reflection = std::sqrt(std::norm(volts - reference_ohms * amperes) /
                                      std::norm(volts + reference_ohms * amperes));
  return (1 + reflection) / (1 - std::min(reflection, kNearlyTotal));
}

}  // namespace beamsmith
