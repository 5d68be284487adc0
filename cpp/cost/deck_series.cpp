#include "cost/deck_series.hpp"

#include "wire/section_pairs.hpp"

namespace beamsmith {
namespace {

constexpr double kSeriesTolerance = 1e-4;  // that of the integrals themselves
constexpr double kCheckTolerance = 5 * kSeriesTolerance;
constexpr Index kMostSamples = 500;
constexpr Index kTrials = 12;

using Sections = std::vector<wire::Section>;
using Pair = std::array<wire::Section, 2>;

Index pair_number(const wire::SectionPair& pair) {
  return pair.row * (pair.row + 1) + 2 * pair.column + static_cast<Index>(pair.mirrored);
}

Pair pair_in(const Sections& sections, const wire::SectionPair& pair) {
  const wire::Section& second = sections[pair.column];
  return {sections[pair.row], pair.mirrored ? wire::image_of(second) : second};
}

// The distances between two sections' ends, which are all that their integrals depend on.
Eigen::Matrix4d distances(const Pair& pair) {
  const auto end = [&](Index k) {
    const wire::Rod& rod = pair[k / 2].rod;
    return rod.at(k % 2 == 0 ? -rod.half_length : rod.half_length);
  };
  return Eigen::Matrix4d::NullaryExpr([&](Index i, Index j) { return (end(i) - end(j)).norm(); });
}

// Points that are spread through the box. Every other one is taken to a corner.
Vector trial_point(Index trial, Index variables) {
  return Vector::NullaryExpr(variables, [&](Index k) {
    const double turns = static_cast<double>(trial + 1) * std::sqrt(static_cast<double>(k) + 2.3);
    const double share = turns - std::floor(turns);
    return trial % 2 == 0 ? share : std::round(share);
  });
}

struct Candidate {
  Vector point;
  Sections sections;
};

// Fits the series of one pair of sections, and checks it on candidates that it was not fitted to.
class SeriesFitter {
 public:
  SeriesFitter(const MovingDeck& deck, Index variables) : deck_(deck) {
    for (Index trial = 0; trial < kTrials; ++trial) add(trial_point(trial, variables), trials_);
    for (Index k = 0; k < variables && !trials_.empty(); ++k) {
      Vector point = trials_[0].point;
      point[k] += point[k] < 0.5 ? 0.01 : -0.01;
      if (!add(point, moved_)) trials_.clear();
    }
  }

  [[nodiscard]] std::optional<ChebyshevSeries> fit(const wire::SectionPair& pair) const {
    const auto ever = [&](const auto& holds) {
      return std::ranges::any_of(trials_, [&](const Candidate& trial) {
        const auto [a, b] = pair_in(trial.sections, pair);
        return holds(a, b, deck_.reach);
      });
    };
    if (!ever(wire::need_correction)) return {};
    const bool close = ever(wire::are_close);
    const auto values_of = [&](const Pair& two) -> Vector {
      return wire::corrected_values(two[0], two[1], close).reshaped();
    };
    Sections sections = deck_.wires.sections;
    const Index size = sections[pair.row].terms * sections[pair.column].terms;
    const auto function = [&](const Vector& point) -> Vector {
      const Eigen::Matrix3Xd ends = deck_.ends_at(point);
      for (const Index s : {pair.row, pair.column}) {
        if (!deck_.place(s, ends, sections[s].rod)) return Vector::Constant(size, kNaN);
      }
      return values_of(pair_in(sections, pair));
    };
    auto series = ChebyshevSeries::fit(function, trials_[0].point, variables_of(pair),
                                       kSeriesTolerance, kMostSamples);
    if (!series) return {};
    ChebyshevBasis basis;
    series->use(basis);
    Vector found(size);
    for (const Candidate& trial : trials_) {
      const Vector exact = values_of(pair_in(trial.sections, pair));
      series->evaluate(basis.values(trial.point), found);
      const double error = (found - exact).cwiseAbs().maxCoeff();
      if (!(error <= kCheckTolerance * exact.cwiseAbs().maxCoeff())) return {};
    }
    return series;
  }

 private:
  bool add(const Vector& point, std::vector<Candidate>& candidates) const {
    const Eigen::Matrix3Xd ends = deck_.ends_at(point);
    Sections sections = deck_.wires.sections;
    for (Index s = 0; s < std::ssize(sections); ++s) {
      if (!deck_.place(s, ends, sections[s].rod)) return false;
    }
    candidates.push_back({point, std::move(sections)});
    return true;
  }

  [[nodiscard]] std::vector<Index> variables_of(const wire::SectionPair& pair) const {
    const Eigen::Matrix4d before = distances(pair_in(trials_[0].sections, pair));
    std::vector<Index> variables;
    for (Index k = 0; k < std::ssize(moved_); ++k) {
      if (!distances(pair_in(moved_[k].sections, pair)).isApprox(before, 1e-9)) {
        variables.push_back(k);
      }
    }
    return variables;
  }

  const MovingDeck& deck_;
  std::vector<Candidate> trials_;
  std::vector<Candidate> moved_;  // the first trial, with each variable moved in turn
};

}  // namespace

DeckSeries::DeckSeries(const MovingDeck& deck)
    : variables_(std::max<Index>(1, deck.formulas.variables())) {
  const SeriesFitter fitter(deck, variables_);
  const Sections& sections = deck.wires.sections;
  entry_of_.assign(sections.size() * (sections.size() + 1), -1);
  for (Index row = 0; row < std::ssize(sections); ++row) {
    for (Index column = 0; column <= row; ++column) {
      for (const bool mirrored : {false, true}) {
        if (mirrored && !deck.wires.has_ground) continue;
        const wire::SectionPair pair{row, column, mirrored};
        if (auto series = fitter.fit(pair)) {
          series->use(basis_);
          entry_of_[pair_number(pair)] = static_cast<int>(entries_.size());
          entries_.push_back({sections[row].terms, sections[column].terms, std::move(*series)});
        }
      }
    }
  }
}

bool DeckSeries::evaluate(const wire::SectionPair& pair, const Vector& basis_values,
                          wire::Block<double>& values) const {
  const int entry = entry_of_[pair_number(pair)];
  if (entry < 0) return false;
  const auto& [rows, columns, series] = entries_[entry];
  values.resize(rows, columns);
  series.evaluate(basis_values, Vector::Map(values.data(), values.size()));
  return true;
}

}  // namespace beamsmith
