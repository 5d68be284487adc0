// The integrals between a moving deck's close sections, as series in the variables that move them.
//
// They are nearly all of the work of a small model, and each depends on few variables.
#pragma once

#include "cost/chebyshev.hpp"
#include "cost/moving_deck.hpp"
#include "wire/joined_fill.hpp"

namespace beamsmith {

class DeckSeries {
 public:
  explicit DeckSeries(const MovingDeck& deck);

  [[nodiscard]] Index variables() const { return variables_; }
  [[nodiscard]] const ChebyshevBasis& basis() const { return basis_; }

  // As `wire::KnownValues`. False where the pair is not close, or no series fits it.
  bool evaluate(const wire::SectionPair& pair, const Vector& basis_values,
                wire::Block<double>& values) const;

 private:
  struct Entry {
    Index rows;
    Index columns;
    ChebyshevSeries series;
  };

  Index variables_;
  ChebyshevBasis basis_;
  std::vector<Entry> entries_;
  std::vector<int> entry_of_;  // for every pair; −1 where there is none
};

}  // namespace beamsmith
