#include "search/annealer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "search/random.hpp"

namespace beamsmith::search {
namespace {

constexpr Index kLanes = 32;
using Lanes = Eigen::Array<float, kLanes, 1>;

// The uniform numbers of one move, by what each decides.
enum Draw { kFirst, kFirstStep, kSecond, kSecondStep, kManner, kAllowance, kRestAllowance, kDraws };

void validate_lattice(const Lattice& lattice) {
  const Index variables = lattice.counts.size();
  const Index levels = lattice.coordinates.rows();
  require(lattice.kinds.size() == variables && lattice.coordinates.cols() == variables,
          "each variable needs a count, a kind and coordinates");
  for (Index v = 0; v < variables; ++v) {
    require(lattice.counts[v] >= 1 && lattice.counts[v] <= levels, "a count of levels is wrong");
    require(lattice.kinds[v] != Lattice::kSwitch || lattice.counts[v] == 2,
            "a switch has two levels");
  }
  require(lattice.owners.size() % 2 == 0 && lattice.factors.cols() == lattice.owners.size() &&
              lattice.factors.rows() == levels && levels >= 1,
          "each coefficient needs two factors at every level");
  for (const Index v : lattice.owners) require(v >= -1 && v < variables, "no such variable");
  for (const auto& [planes, basis] : lattice.screens) {
    require(planes >= 1 && basis.cols() >= planes && basis.cols() % planes == 0 &&
                2 * basis.rows() == lattice.owners.size(),
            "a basis does not fit its planes or the coefficients");
  }
}

}  // namespace

// The state of one walk.
class Walker {
 public:
  Walker(const Annealer& annealer, const Stint& stint, Cost* rest)
      : annealer_(annealer),
        lattice_(annealer.lattice_),
        stint_(stint),
        rest_(rest),
        levels_(stint.levels.begin(), stint.levels.end()),
        coefficients_(lattice_.owners.size() / 2),
        field_(annealer.entries_),
        slopes_(annealer.blocks_ * kLanes),
        offsets_(slopes_.size()),
        soft_(slopes_.size()),
        hard_(slopes_.size()),
        point_(lattice_.counts.size(), 1) {
    Index sample = 0;
    for (const auto& screen : annealer.screens_) {
      for (Index i = 0; i < screen.samples; ++i, ++sample) {
        const Index at = screen.first_block * kLanes + i;
        slopes_[at] = static_cast<float>(stint.weights[sample]);
        offsets_[at] = static_cast<float>(stint.weights[sample] * stint.ceilings[sample]);
        hard_[at] = stint.hard[sample] != 0 ? 1 : 0;
        soft_[at] = stint.hard[sample] == 0 && stint.weights[sample] > 0 ? 1 : 0;
      }
    }
    for (Index k = 0; k < std::ssize(coefficients_); ++k) note_change(k);
    commit();
    energy_ = energy_within(kInfinity);
    if (rest_) scores_ = consult();
    remember();
  }

  Walk run() {
    Walk walk;
    Random random(stint_.seed);
    const Index most = annealer_.movable_.empty() ? 0 : stint_.moves;
    for (; walk.moves < most && (!rest_ || walk.passed < stint_.consultations); ++walk.moves) {
      random.uniform(draws_.data(), kDraws);
      propose();
      const double allowed = energy_ - stint_.temperature * std::log(draws_[kAllowance]);
      const double energy = turned_.empty() ? kInfinity : energy_within(allowed);
      walk.passed += energy < kInfinity ? 1 : 0;
      if (energy < kInfinity && (!rest_ || rest_accepts())) {
        energy_ = energy;
        commit();
        remember();
      } else {
        for (const auto& [variable, level] : turned_) levels_[variable] = level;
      }
    }
    walk.levels = Indices::Map(levels_.data(), std::ssize(levels_));
    for (const auto& kept : finest_) {
      walk.finest.emplace_back(Indices::Map(kept.levels.data(), std::ssize(levels_)));
    }
    return walk;
  }

 private:
  using Rank = std::pair<double, double>;  // the violation, then the objective

  struct Change {
    Index coefficient;
    double value;
    float by;
    const float* column;
  };

  struct Kept {
    Rank rank;
    std::vector<Index> levels;
  };

  void propose() {
    turned_.clear();
    changes_.clear();
    const auto& movable = annealer_.movable_;
    const Index first = movable[pick(draws_[kFirst], std::ssize(movable))];
    if (lattice_.kinds[first] == Lattice::kSwitch) {
      exchange(first);
    } else {
      step(first, draws_[kFirstStep]);
      const Index second = movable[pick(draws_[kSecond], std::ssize(movable))];
      if (draws_[kManner] < 0.5 && second != first && lattice_.kinds[second] != Lattice::kSwitch) {
        step(second, draws_[kSecondStep]);
      }
    }
    for (const auto& [variable, level] : turned_) {
      for (const Index k : annealer_.coefficients_of_[variable]) note_change(k);
    }
  }

  // Trades places with the next switch in the other state, from this one or from anywhere.
  void exchange(Index first) {
    const auto& switches = annealer_.switches_;
    const Index count = std::ssize(switches);
    Index at = draws_[kManner] < 0.25 ? std::ranges::lower_bound(switches, first) - switches.begin()
                                      : pick(draws_[kSecond], count);
    const Index onward = draws_[kFirstStep] < 0.5 ? count - 1 : 1;
    for (Index tried = 0; tried < count; ++tried) {
      if (levels_[switches[at]] != levels_[first]) {
        turn(switches[at], levels_[first]);
        return turn(first, 1 - levels_[first]);
      }
      at += at + onward < count ? onward : onward - count;
    }
  }

  // Mostly to the next level, but over any distance now and then.
  void step(Index variable, double uniform) {
    const Index count = lattice_.counts[variable];
    const bool ring = lattice_.kinds[variable] == Lattice::kRing;
    const double signed_share = 2 * uniform - 1;
    const auto reach = static_cast<double>(ring ? count / 2 + 1 : count);
    const auto size = static_cast<Index>(std::pow(reach, signed_share * signed_share));
    const Index level = levels_[variable] + (signed_share < 0 ? -size : size);
    turn(variable, ring ? (level + count) % count : std::clamp<Index>(level, 0, count - 1));
  }

  void turn(Index variable, Index level) {
    if (level != levels_[variable]) {
      turned_.emplace_back(variable, std::exchange(levels_[variable], level));
    }
  }

  void note_change(Index k) {
    if (turned_.size() > 1 && std::ranges::count(changes_, k, &Change::coefficient) > 0) return;
    double value = 1;
    for (const Index factor : {2 * k, 2 * k + 1}) {
      const Index owner = lattice_.owners[factor];
      value *= lattice_.factors(owner < 0 ? 0 : levels_[owner], factor);
    }
    changes_.push_back({k, value, static_cast<float>(value - coefficients_[k]),
                        annealer_.columns_.data() + k * annealer_.entries_});
  }

  [[nodiscard]] EIGEN_ALWAYS_INLINE Lanes changed_field(Index entry) const {
    Lanes field = Lanes::Map(&field_[entry]);
    for (const Change& change : changes_) field += change.by * Lanes::Map(change.column + entry);
    return field;
  }

  // Calls `visit(place, levels)` for each block of the changed pattern while that returns true.
  // False if it stopped, or if the beam is gone.
  template <class Visit>
  [[nodiscard]] bool scan(Visit visit) const {
    for (const auto& screen : annealer_.screens_) {
      Index entry = screen.first_entry;
      float per_beam = 0;
      for (Index block = 0; block < screen.blocks; ++block) {
        Lanes size = changed_field(entry).abs();
        entry += kLanes;
        if (screen.planes > 1) {
          size *= size;
          for (Index plane = 1; plane < screen.planes; ++plane, entry += kLanes) {
            size += changed_field(entry).square();
          }
          size = size.sqrt();
        }
        if (block == 0) per_beam = 1 / size[0];
        if (!std::isfinite(per_beam)) return false;
        if (!visit((screen.first_block + block) * kLanes, size * per_beam)) return false;
      }
    }
    return true;
  }

  [[nodiscard]] EIGEN_ALWAYS_INLINE Lanes excess(Index at, const Lanes& levels) const {
    return (levels * Lanes::Map(&slopes_[at]) - Lanes::Map(&offsets_[at])).max(0.0F);
  }

  // Infinite if it is more than `allowed`.
  [[nodiscard]] double energy_within(double allowed) const {
    const auto most = static_cast<float>(allowed);
    float sum = 0;
    const bool within = scan([&](Index at, const Lanes& levels) {
      sum += excess(at, levels).square().sum();
      return sum <= most;
    });
    return within ? sum : kInfinity;
  }

  void commit() {
    for (Index entry = 0; entry < annealer_.entries_; entry += kLanes) {
      Lanes::Map(&field_[entry]) = changed_field(entry);
    }
    for (const Change& change : changes_) coefficients_[change.coefficient] = change.value;
    changes_.clear();
  }

  Rank consult() {
    for (Index v = 0; v < point_.size(); ++v) point_(v) = lattice_.coordinates(levels_[v], v);
    rest_->evaluate(point_, answer_);
    if (std::isnan(answer_(0) + answer_(1))) return {kInfinity, kInfinity};
    return {answer_(0), answer_(1)};
  }

  bool rest_accepts() {
    const Rank scores = consult();
    const double rise = (scores.first - scores_.first) / stint_.violation_temperature +
                        (scores.second - scores_.second) / stint_.objective_temperature;
    if (rise > -std::log(draws_[kRestAllowance])) return false;
    scores_ = scores;
    return true;
  }

  // Keeps the best few states by their worst samples, which is how a design is judged.
  void remember() {
    Lanes missed = Lanes::Zero();
    Lanes highest = Lanes::Zero();
    const bool has_beam = scan([&](Index at, const Lanes& levels) {
      missed += excess(at, levels) * Lanes::Map(&hard_[at]);
      highest = highest.max(levels * Lanes::Map(&soft_[at]));
      return true;
    });
    const Rank rank{scores_.first + missed.sum(), scores_.second + highest.maxCoeff()};
    const auto place = std::ranges::upper_bound(finest_, rank, {}, &Kept::rank);
    if (!has_beam || place - finest_.begin() >= stint_.keep) return;
    if (std::ranges::count(finest_, levels_, &Kept::levels) > 0) return;
    finest_.insert(place, {rank, levels_});
    if (std::ssize(finest_) > stint_.keep) finest_.pop_back();
  }

  const Annealer& annealer_;
  const Lattice& lattice_;
  const Stint& stint_;
  Cost* rest_;
  std::vector<Index> levels_;
  std::vector<double> coefficients_;
  std::vector<float> field_, slopes_, offsets_, soft_, hard_;
  Matrix point_;
  Matrix answer_ = Matrix(2, 1);
  double energy_ = 0;
  Rank scores_{0, 0};
  std::array<double, kDraws> draws_{};
  std::vector<std::pair<Index, Index>> turned_;  // each variable, and the level that it left
  std::vector<Change> changes_;
  std::vector<Kept> finest_;
};

Annealer::Annealer(Lattice lattice)
    : lattice_(std::move(lattice)), coefficients_of_(lattice_.counts.size()) {
  validate_lattice(lattice_);
  for (Index v = 0; v < lattice_.counts.size(); ++v) {
    if (lattice_.counts[v] > 1) movable_.push_back(v);
    if (lattice_.kinds[v] == Lattice::kSwitch) switches_.push_back(v);
  }
  for (Index factor = 0; factor < lattice_.owners.size(); ++factor) {
    const Index owner = lattice_.owners[factor];
    if (owner >= 0) coefficients_of_[owner].push_back(factor / 2);
  }
  for (const auto& [planes, basis] : lattice_.screens) {
    const Index samples = basis.cols() / planes;
    const Index blocks = (samples + kLanes - 1) / kLanes;
    screens_.push_back({planes, samples, blocks, blocks_, entries_});
    samples_ += samples;
    blocks_ += blocks;
    entries_ += blocks * planes * kLanes;
  }
  columns_.resize(entries_ * lattice_.owners.size() / 2);
  for (std::size_t s = 0; s < screens_.size(); ++s) {
    const Packed& screen = screens_[s];
    const Matrix& basis = lattice_.screens[s].basis;
    for (Index row = 0; row < basis.cols(); ++row) {
      const Index plane = row / screen.samples;
      const Index i = row % screen.samples;
      const Index entry =
          screen.first_entry + (i / kLanes * screen.planes + plane) * kLanes + i % kLanes;
      for (Index k = 0; k < basis.rows(); ++k) {
        columns_[k * entries_ + entry] = static_cast<float>(basis(k, row));
      }
    }
  }
  lattice_.screens.clear();
}

Walk Annealer::walk(const Stint& stint, Cost* rest) const {
  const Index variables = lattice_.counts.size();
  require(stint.levels.size() == variables, "each variable needs a level");
  for (Index v = 0; v < variables; ++v) {
    require(stint.levels[v] >= 0 && stint.levels[v] < lattice_.counts[v], "no such level");
  }
  require(stint.ceilings.size() == samples_ && stint.weights.size() == samples_ &&
              stint.hard.size() == samples_,
          "each sample needs a ceiling, a weight and a flag");
  require(!rest || (rest->dimension() == variables && rest->objectives() == 1),
          "the cost does not fit the lattice");
  return Walker(*this, stint, rest).run();
}

}  // namespace beamsmith::search
