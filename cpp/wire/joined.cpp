#include "wire/joined.hpp"

namespace beamsmith::wire {

Complex current_at(double x, View<ComplexVector> amounts) {
  const Terms<double> p = legendre(x, amounts.size());
  Complex amperes = (amounts[0] * (1 - x) + amounts[1] * (1 + x)) / 2.0;
  for (Index n = 2; n < p.size(); ++n) {
    amperes += amounts[n] * ((p[n] - p[n - 2]) / static_cast<double>(2 * n - 1));
  }
  return amperes;
}

std::vector<Index> first_functions(const JoinedWires& wires) {
  std::vector<Index> firsts{0};
  for (const Section& section : wires.sections) {
    require(section.terms >= 2 && section.terms <= kMostTerms, "a section has 2 to 10 terms");
    require(section.radius > 0 && section.radius < kInfinity && section.rod.half_length > 0 &&
                section.rod.axis.allFinite() && section.rod.centre.allFinite(),
            "a section needs finite ends that differ, and a radius");
    firsts.push_back(firsts.back() + section.terms);
  }
  require(wires.series_ohms.size() == std::ssize(wires.sections), "one impedance per section");
  require(wires.signs.rows() == wires.functions.rows() && (wires.functions.array() >= 0).all() &&
              (wires.functions.array() < firsts.back()).all(),
          "each unknown needs two functions and their signs");
  if (const auto& table = wires.table) {
    require(table->values.rows() == GroundTable::kKernels && table->heights >= 4 &&
                table->values.cols() / table->heights >= 4,
            "the ground's table must hold four kernels on a grid of at least 4 by 4");
  }
  return firsts;
}

}  // namespace beamsmith::wire
