#include "cost/moving_deck.hpp"

#include <Eigen/LU>

#include "common/phasor.hpp"
#include "cost/deck_series.hpp"
#include "wire/constants.hpp"
#include "wire/solve.hpp"

namespace beamsmith {
namespace {

constexpr double kShortestWire = 1e-8;
constexpr double kBuriedHeight = -1e-9;

// Places the wires of each candidate, solves for their currents, and sums their field.
class MovingDeckRadiator final : public Radiator {
 public:
  MovingDeckRadiator(std::shared_ptr<const MovingDeck> plan,
                     std::shared_ptr<const DeckSeries> series)
      : plan_(std::move(plan)),
        series_(std::move(series)),
        wires_(plan_->wires),
        firsts_(wire::first_functions(wires_)),
        fill_(wires_, plan_->reach, 1),
        places_(firsts_.back(), 3),
        moments_(firsts_.back(), 6) {}

  [[nodiscard]] std::unique_ptr<Radiator> clone() const override {
    return std::make_unique<MovingDeckRadiator>(plan_, series_);
  }
  [[nodiscard]] Index elements() const override { return plan_->element_count; }
  [[nodiscard]] Index directions() const override { return plan_->directions.cols(); }
  [[nodiscard]] Index planes() const override { return 4; }
  [[nodiscard]] double nanoseconds() const override {
    const auto points = static_cast<double>(places_.rows());
    return points * (100 + 5 * points + 4 * static_cast<double>(directions()));
  }

  // One frequency's series stay in the cache for all the candidates of a task.
  [[nodiscard]] bool shares_work() const override { return true; }

  void respond(std::span<const Hardware> hardware, std::span<Response> responses) override {
    for (std::size_t c = 0; c < hardware.size(); ++c) {
      responses[c].samples.setConstant(directions() * planes(), kNaN);
      if (!place(hardware[c].point)) continue;
      solve(hardware[c].weights, responses[c]);
      sample(responses[c].samples);
    }
  }

 private:
  bool place(std::span<const double> variables) {
    if (std::ssize(variables) < series_->variables()) return false;
    const Vector point = Vector::Map(variables.data(), series_->variables());
    const Eigen::Matrix3Xd ends = plan_->ends_at(point);
    for (Index s = 0; s < std::ssize(wires_.sections); ++s) {
      if (!plan_->place(s, ends, wires_.sections[s].rod)) return false;
    }
    centre_ = (ends.rowwise().minCoeff() + ends.rowwise().maxCoeff()) / 2;
    if (wires_.has_ground) centre_.z() = 0;
    basis_values_ = series_->basis().values(point);
    return true;
  }

  const wire::SymmetricSystem& factor() {
    if (!system_) system_.emplace(wires_.functions.rows());
    const auto known = [this](const wire::SectionPair& pair, wire::Block<double>& values) {
      return series_->evaluate(pair, basis_values_, values);
    };
    fill_.fill(wires_, known, system_->matrix(), team_);
    system_->factor(team_);
    return *system_;
  }

  // A column for each gap: the mean over it of each unknown's current.
  [[nodiscard]] Matrix gap_means() const {
    Matrix means(wires_.functions.rows(), plan_->gaps.cols());
    for (Index gap = 0; gap < means.cols(); ++gap) {
      Vector integrals = Vector::Zero(firsts_.back());
      double width = 0;
      for (Index s = plan_->gaps(0, gap); s < plan_->gaps(1, gap); ++s) {
        const double half_length = wires_.sections[s].rod.half_length;
        integrals.segment<2>(firsts_[s]).setConstant(half_length);
        if (wires_.sections[s].terms > 2) integrals[firsts_[s] + 2] = -2 * half_length / 3;
        width += 2 * half_length;
      }
      for (Index u = 0; u < means.rows(); ++u) {
        means(u, gap) = (wires_.signs(u, 0) * integrals[wires_.functions(u, 0)] +
                         wires_.signs(u, 1) * integrals[wires_.functions(u, 1)]) /
                        width;
      }
    }
    return means;
  }

  void solve(const ComplexVector& weights, Response& response) {
    const ComplexMatrix means = gap_means().cast<Complex>();
    const ComplexMatrix per_volt = wire::solve(factor(), means.transpose(), 1);
    const ComplexMatrix admittance = per_volt.lazyProduct(means);
    const Index gaps = means.cols();
    const Index size = plan_->equations.cols();
    ComplexMatrix equations = plan_->equations.topRows(size).transpose();
    equations.leftCols(gaps) +=
        plan_->equations.bottomRows(gaps).transpose().lazyProduct(admittance);
    ComplexVector state = ComplexVector::Zero(size + gaps);
    state.head(plan_->driven.size()) = weights(plan_->driven).cwiseProduct(plan_->signs);
    // Rows are scaled first, because decks write a short circuit as 10¹² siemens.
    const Vector scales = equations.rowwise().norm().cwiseInverse();
    equations = scales.asDiagonal() * equations;
    const ComplexVector sources = state.head(size).cwiseProduct(scales);
    state.head(size) = equations.partialPivLu().solve(sources);
    state.tail(gaps) = admittance.lazyProduct(state.head(gaps));

    constexpr double kFieldPerPower = wire::kFreeSpaceOhms / (4 * kPi);
    const double burnt = set_moments(per_volt.transpose().lazyProduct(state.head(gaps)));
    response.radiated = kFieldPerPower * (state.head(gaps).dot(state.tail(gaps)).real() - burnt);
    response.accepted = 0;
    response.reflection = kNaN;
    for (Index feed = 0; feed < plan_->driven.size(); ++feed) {
      const Complex volts = plan_->feed_volts.col(feed).cwiseProduct(state).sum();
      const Complex amperes = plan_->feed_amperes.col(feed).cwiseProduct(state).sum();
      response.accepted += kFieldPerPower * (std::conj(volts) * amperes).real();
      const Complex matched = plan_->reference_ohms * amperes;
      const double reflection = std::norm(volts - matched) / std::norm(volts + matched);
      if (weights[plan_->driven[feed]] != 0.0) {
        response.reflection = std::fmax(response.reflection, reflection);
      }
    }
  }

  // Puts a point dipole at each Gauss point, and returns the power that the wires burn.
  double set_moments(const ComplexVector& unknowns) {
    ComplexVector amounts = ComplexVector::Zero(firsts_.back());
    for (Index u = 0; u < unknowns.size(); ++u) {
      for (const Index k : {0, 1})
        amounts[wires_.functions(u, k)] += wires_.signs(u, k) * unknowns[u];
    }
    double burnt = 0;
    for (Index s = 0; s < wires_.series_ohms.size(); ++s) {
      const auto& [rod, radius, terms] = wires_.sections[s];
      const wire::Rule& rule = wire::gauss(terms);
      for (Index i = 0; i < terms; ++i) {
        const double length = rule.weights[i] * rod.half_length;
        const Complex amperes =
            wire::current_at(rule.points[i], amounts.segment(firsts_[s], terms));
        burnt += wires_.series_ohms[s].real() * length * std::norm(amperes);
        places_.row(firsts_[s] + i) = rod.at(rod.half_length * rule.points[i]) - centre_;
        moments_.block<1, 3>(firsts_[s] + i, 0) = length * amperes.real() * rod.axis;
        moments_.block<1, 3>(firsts_[s] + i, 3) = length * amperes.imag() * rod.axis;
      }
    }
    return burnt;
  }

  // The sum of the dipoles' moments, each with its phase toward a direction.
  [[nodiscard]] Eigen::Vector3cd moment_toward(const Point& toward) const {
    double x_re = 0, y_re = 0, z_re = 0, x_im = 0, y_im = 0, z_im = 0;
#pragma omp simd reduction(+ : x_re, y_re, z_re, x_im, y_im, z_im)
    for (Index i = 0; i < places_.rows(); ++i) {
      const auto [re, im] = phasor(toward.x() * places_(i, 0) + toward.y() * places_(i, 1) +
                                   toward.z() * places_(i, 2));
      x_re += re * moments_(i, 0) - im * moments_(i, 3);
      y_re += re * moments_(i, 1) - im * moments_(i, 4);
      z_re += re * moments_(i, 2) - im * moments_(i, 5);
      x_im += re * moments_(i, 3) + im * moments_(i, 0);
      y_im += re * moments_(i, 4) + im * moments_(i, 1);
      z_im += re * moments_(i, 5) + im * moments_(i, 2);
    }
    return {Complex(x_re, x_im), Complex(y_re, y_im), Complex(z_re, z_im)};
  }

  void sample(Vector& samples) const {
    const Index count = directions();
    for (Index d = 0; d < count; ++d) {
      const auto field_by = [&](const ComplexMatrix& shares, double mirror) {
        const Point toward = plan_->directions.col(d);
        const Eigen::Vector3cd moment =
            moment_toward({toward.x(), toward.y(), mirror * toward.z()});
        return Eigen::Vector2cd(Eigen::Matrix<Complex, 3, 2>::Map(&shares(0, d)).transpose() *
                                moment);
      };
      Eigen::Vector2cd field = field_by(plan_->direct, 1);
      if (wires_.has_ground) field += field_by(plan_->reflected, -1);
      for (const Index part : {0, 1}) {
        samples[2 * part * count + d] = field[part].real();
        samples[(2 * part + 1) * count + d] = field[part].imag();
      }
    }
  }

  std::shared_ptr<const MovingDeck> plan_;
  std::shared_ptr<const DeckSeries> series_;
  wire::JoinedWires wires_;
  std::vector<Index> firsts_;
  Team team_{1};
  wire::JoinedFill fill_;
  std::optional<wire::SymmetricSystem> system_;  // made at its first use
  Vector basis_values_;
  Point centre_ = Point::Zero();
  Matrix places_;
  Matrix moments_;  // along x, y and z: the real parts, then the imaginary ones
};

}  // namespace

Eigen::Matrix3Xd MovingDeck::ends_at(const Vector& point) const {
  const Vector numbers = formulas.values({point.data(), static_cast<std::size_t>(point.size())});
  return per_metre * numbers.reshaped(3, numbers.size() / 3);
}

bool MovingDeck::place(Index section, const Eigen::Matrix3Xd& ends, wire::Rod& rod) const {
  const auto both = ends.middleCols<2>(2 * wire_of_section[section]);
  if (!(both.array().abs() < 1e9).all()) return false;
  if (wires.has_ground && both.row(2).minCoeff() < kBuriedHeight) return false;
  const Point span = both.col(1) - both.col(0);
  const double length = span.norm();
  rod = {both.col(0) + places.col(section).mean() * span, span / length,
         length * (places(1, section) - places(0, section)) / 2};
  return length > kShortestWire && rod.half_length > 0 && rod.centre.allFinite();
}

std::unique_ptr<Radiator> make_radiator(MovingDeck plan) {
  plan.formulas.validate();
  wire::first_functions(plan.wires);
  const Index sections = std::ssize(plan.wires.sections);
  const Index wires = plan.formulas.results.size() / 6;
  require(sections > 0 && plan.formulas.results.size() == 6 * wires &&
              plan.wire_of_section.size() == sections && plan.places.cols() == sections &&
              all_below(plan.wire_of_section, wires) && all_below(plan.gaps, sections + 1),
          "each section needs a wire, and each gap its sections");
  const Index size = plan.equations.cols();
  const Index feeds = plan.driven.size();
  require(feeds > 0 && feeds <= plan.gaps.cols() && plan.gaps.cols() <= size &&
              plan.signs.size() == feeds && all_below(plan.driven, plan.element_count) &&
              plan.equations.rows() == size + plan.gaps.cols(),
          "the circuit must fit the gaps and the feeds");
  for (const ComplexMatrix* rows : {&plan.feed_volts, &plan.feed_amperes}) {
    require(rows->rows() == plan.equations.rows() && rows->cols() == feeds, "a row for each feed");
  }
  const auto has_fields = [&](const ComplexMatrix& shares) {
    return shares.rows() == 6 && shares.cols() == plan.directions.cols();
  };
  require(plan.directions.rows() == 3 && has_fields(plan.direct) &&
              (!plan.wires.has_ground || has_fields(plan.reflected)),
          "each direction needs three coordinates and the fields of a moment");
  auto series = std::make_shared<const DeckSeries>(plan);
  return std::make_unique<MovingDeckRadiator>(std::make_shared<const MovingDeck>(std::move(plan)),
                                              std::move(series));
}

}  // namespace beamsmith
