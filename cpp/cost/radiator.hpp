// What an antenna model gives the cost: its field in the grid's directions, and its powers.
#pragma once

#include <memory>
#include <span>

#include "common/lanes.hpp"
#include "cost/variables.hpp"

namespace beamsmith {

// What one candidate radiates.
struct Response {
  // Plane after plane, each with one number per direction. The planes are the real and imaginary
  // parts of the components, less those that are always 0. A NaN in the beam ranks a candidate
  // last.
  Vector samples;
  double radiated = kNaN;    // the mean of |E|² over the sphere
  double accepted = kNaN;    // the same with losses added
  double reflection = kNaN;  // |Γ|² at the worst port that is driven
};

// The samples of a few candidates, laid out as in a `Response` but with a candidate in each lane.
using SampledBlock = std::array<const PerLane*, 2>;
inline constexpr Index kLaneBlock = 2 * PerLane::kSize;

// The antenna in one case: it turns a candidate's geometry and weights into a `Response`.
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

  // Whether it offers the next function.
  [[nodiscard]] virtual bool fills_lanes() const { return false; }

  // The samples alone, for up to kLaneBlock points. They stay valid until the next call.
  virtual SampledBlock sample_in_lanes(const Variables& /*variables*/, View<Matrix> /*points*/,
                                       Hardware& /*scratch*/) {
    return {};
  }
};

}  // namespace beamsmith
