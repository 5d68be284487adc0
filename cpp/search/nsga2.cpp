// NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), for a front of several objectives.
//
// The members are kept in order of level and then of room, so the earlier wins a tournament.
#include <algorithm>
#include <numeric>

#include "search/method.hpp"

namespace beamsmith::search {
namespace {

class Nsga2 final : public PopulationMethod {
 public:
  using PopulationMethod::PopulationMethod;

  void tell(const Population& trials) override {
    if (run_.generation > 0) return select(trials);
    pool_ = trials;
    keep_the_best_of_pool();
  }

  void name_state(State& state) override {
    PopulationMethod::name_state(state);
    state.count("front_size", front_size_, 0, members_.size());
  }

 private:
  // Simulated binary crossover of about half the variables, then polynomial mutation.
  void vary(Matrix& trials) override {
    const Matrix& x = members_.points;
    run_.random.uniform(choices_);
    run_.random.uniform(sides_);
    run_.random.uniform(spreads_);
    run_.random.uniform(mutates_);
    run_.random.uniform(shifts_);
    for (Index i = 0; i < x.cols(); ++i) {
      const Index mother = tournament(choices_(0, i), choices_(1, i));
      const Index father = tournament(choices_(2, i), choices_(3, i));
      for (Index d = 0; d < x.rows(); ++d) {
        double child = x(d, mother);
        if (choices_(4, i) < crossover_ && sides_(d, i) < 0.5) {
          const double u = spreads_(d, i);
          const double beta = std::pow(u < 0.5 ? 2 * u : 0.5 / (1 - u), crossover_power_);
          child += (1 + (sides_(d, i) < 0.25 ? beta : -beta)) * (x(d, father) - child) / 2;
        }
        if (mutates_(d, i) < mutation_) {
          const double u = shifts_(d, i);
          child += std::copysign(1 - std::pow(2 * std::min(u, 1 - u), mutation_power_), u - 0.5);
        }
        trials(d, i) = child;
      }
    }
  }

  [[nodiscard]] Index tournament(double first, double second) const {
    const Index a = pick(first, members_.size());
    return std::min(a, pick_other(second, members_.size(), a));
  }

  void select(const Population& trials) override {
    pool_.join(members_, trials);
    keep_the_best_of_pool();
  }

  void keep_the_best_of_pool() {
    find_levels();
    measure_room();
    sort_pool([this](Index a, Index b) {
      return level_[a] != level_[b] ? level_[a] < level_[b] : room_[a] > room_[b];
    });
    front_size_ = 0;
    for (Index i = 0; i < members_.size(); ++i) {
      members_.take(i, pool_, order_[i]);
      if (level_[order_[i]] == 0) ++front_size_;
    }
  }

  // Whether a dominates b. A smaller violation always does, and everything dominates NaN.
  [[nodiscard]] bool dominates(Index a, Index b) const {
    const Matrix& s = pool_.scores;
    if (s(0, a) != s(0, b)) return beats(pool_.score(a), pool_.score(b));
    bool ahead = false;
    for (Index k = 1; k < s.rows(); ++k) {
      if (s(k, a) > s(k, b)) return false;
      ahead = ahead || s(k, a) < s(k, b);
    }
    return ahead;
  }

  // In dictionary order a point can only be dominated by earlier ones.
  void find_levels() {
    sort_pool([this](Index a, Index b) {
      Index k = 0;
      while (k < run_.objectives && key(k, a) == key(k, b)) ++k;
      return key(k, a) < key(k, b);
    });
    level_.assign(pool_.size(), 0);
    for (Index later = 1; later < pool_.size(); ++later) {
      Index& level = level_[order_[later]];
      for (Index earlier = later - 1; earlier >= 0; --earlier) {
        const Index rival = order_[earlier];
        if (level_[rival] >= level && dominates(rival, order_[later])) level = level_[rival] + 1;
      }
    }
  }

  // The crowding distance: the gaps between each point's neighbours on its level.
  void measure_room() {
    room_.assign(pool_.size(), 0);
    for (Index k = 1; k <= run_.objectives; ++k) {
      sort_pool([this, k](Index a, Index b) {
        return level_[a] != level_[b] ? level_[a] < level_[b] : key(k, a) < key(k, b);
      });
      for (Index first = 0, last = 0; first < pool_.size(); first = ++last) {
        while (last + 1 < pool_.size() && level_[order_[last + 1]] == level_[order_[first]]) ++last;
        const double range = key(k, order_[last]) - key(k, order_[first]);
        if (!(range > 0)) continue;
        room_[order_[first]] = room_[order_[last]] = kInfinity;
        for (Index i = first + 1; i < last; ++i) {
          room_[order_[i]] += (key(k, order_[i + 1]) - key(k, order_[i - 1])) / range;
        }
      }
    }
  }

  // A score made finite, so that it sorts and subtracts. NaN comes last.
  [[nodiscard]] double key(Index k, Index i) const {
    constexpr double kHuge = 1e300;
    const double score = pool_.scores(k, i);
    return std::isnan(score) ? 2 * kHuge : std::clamp(score, -kHuge, kHuge);
  }

  void sort_pool(const std::function<bool(Index, Index)>& before) {
    order_.resize(pool_.size());
    std::iota(order_.begin(), order_.end(), Index{0});
    std::sort(order_.begin(), order_.end(),
              [&](Index a, Index b) { return a < b ? !before(b, a) : before(a, b); });
  }

  const double crossover_ = run_.setting("crossover");
  const double crossover_power_ = 1 / (run_.setting("crossover_index") + 1);
  const double mutation_ = run_.setting("mutated_variables") / static_cast<double>(run_.dimension);
  const double mutation_power_ = 1 / (run_.setting("mutation_index") + 1);
  Index front_size_ = 0;  // the leading members that nothing dominates

  Population pool_{run_.dimension, run_.objectives, 0};
  std::vector<Index> order_, level_;
  std::vector<double> room_;
  Matrix choices_ = per_member(5);
  Matrix sides_ = per_coordinate();
  Matrix spreads_ = per_coordinate();
  Matrix mutates_ = per_coordinate();
  Matrix shifts_ = per_coordinate();
};

}  // namespace

std::unique_ptr<Method> make_nsga2(Run& run) { return std::make_unique<Nsga2>(run); }

}  // namespace beamsmith::search
