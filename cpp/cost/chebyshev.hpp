// A smooth function of a few variables of the unit box, as a sum of Chebyshev polynomials.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "common/arrays.hpp"

namespace beamsmith {

// The products of polynomials that some series need, so that each is found once for all of them.
class ChebyshevBasis {
 public:
  static constexpr Index kDegrees = 14;
  static constexpr Index kMostVariables = 4;
  using Term = std::array<Index, kMostVariables>;  // each factor is variable · kDegrees + degree

  // The term's place among the values.
  int add(const Term& term);
  [[nodiscard]] Vector values(const Vector& point) const;

 private:
  std::vector<Term> terms_;
  std::map<Term, int> places_;
};

class ChebyshevSeries {
 public:
  using Function = std::function<Vector(const Vector&)>;

  // Only `variables` move, and the rest stay as in `anchor`. The error is about `tolerance` times
  // the largest value. Empty if that takes more than `most_samples`, or a value is not finite.
  static std::optional<ChebyshevSeries> fit(const Function& function, const Vector& anchor,
                                            const std::vector<Index>& variables, double tolerance,
                                            Index most_samples);

  // From now on, `evaluate` takes the values of this basis.
  void use(ChebyshevBasis& basis);
  void evaluate(const Vector& basis_values, Span<Vector> values) const;

 private:
  std::vector<ChebyshevBasis::Term> terms_;
  std::vector<int> places_;
  Matrix coefficients_;  // a column for each term, with rows of 0 up to a whole group of lanes
};

}  // namespace beamsmith
