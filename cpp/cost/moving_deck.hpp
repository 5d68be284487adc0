// Joined wires whose ends follow a deck's formulas: a full-wave solve for each candidate.
#pragma once

#include "cost/formulas.hpp"
#include "cost/radiator.hpp"
#include "wire/joined.hpp"

namespace beamsmith {

// `beamsmith/plan/cost.py` describes each field. Tables have one item to a column.
struct MovingDeck {
  Index element_count;
  Formulas formulas;
  double per_metre;
  wire::JoinedWires wires;
  Indices wire_of_section;
  Eigen::Matrix2Xd places;
  double reach;
  Eigen::Matrix<Index, 2, Eigen::Dynamic> gaps;
  ComplexMatrix equations;
  ComplexMatrix feed_volts;
  ComplexMatrix feed_amperes;
  Indices driven;
  Vector signs;
  double reference_ohms;
  Matrix directions;
  ComplexMatrix direct;
  ComplexMatrix reflected;

  // The start and the end of each wire.
  [[nodiscard]] Eigen::Matrix3Xd ends_at(const Vector& point) const;
  // False where a formula has no value, or the section's wire has no length or is buried.
  bool place(Index section, const Eigen::Matrix3Xd& ends, wire::Rod& rod) const;
};

std::unique_ptr<Radiator> make_radiator(MovingDeck plan);

}  // namespace beamsmith
