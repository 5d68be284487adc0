#include "cost/fixed_geometry.hpp"

#include <algorithm>
#include <vector>

namespace beamsmith {
namespace {

// The product is made in tiles that fill the vector registers. A general product would pack the
// basis anew for every population, and a candidate's rounding would depend on its position.
constexpr Index kTileRows = Index{3} * Eigen::internal::packet_traits<double>::size;
constexpr Index kTileColumns = 4;
using TileColumn = Eigen::Array<double, kTileRows, 1>;

double quadratic_form(const Matrix& matrix, const double* values) {
  const auto vector = Vector::Map(values, matrix.cols());
  double sum = 0;
  for (Index i = 0; i < matrix.cols(); ++i) sum += vector[i] * matrix.col(i).dot(vector);
  return matrix.size() > 0 ? sum : kNaN;
}

// Gives each candidate's field as the tabulated basis times its weights.
class FixedRadiator final : public Radiator {
 public:
  explicit FixedRadiator(FixedGeometry plan) : rows_(plan.basis.cols()), terms_(plan.basis.rows()) {
    Matrix panels = Matrix::Zero(kTileRows * terms_, (rows_ + kTileRows - 1) / kTileRows);
    for (Index row = 0; row < rows_; ++row) {
      for (Index k = 0; k < terms_; ++k) {
        panels(k * kTileRows + row % kTileRows, row / kTileRows) = plan.basis(k, row);
      }
    }
    plan.basis = std::move(panels);
    plan_ = std::make_shared<const FixedGeometry>(std::move(plan));
  }

  [[nodiscard]] std::unique_ptr<Radiator> clone() const override {
    return std::make_unique<FixedRadiator>(*this);
  }
  [[nodiscard]] Index elements() const override { return plan_->element_count; }
  [[nodiscard]] Index directions() const override { return rows_ / plan_->planes; }
  [[nodiscard]] Index planes() const override { return plan_->planes; }
  [[nodiscard]] bool shares_work() const override { return true; }
  [[nodiscard]] double nanoseconds() const override {
    return 0.1 *
           static_cast<double>(rows_ * terms_ + plan_->radiated.size() + plan_->incident.size());
  }

  void respond(std::span<const Hardware> hardware, std::span<Response> responses) override {
    const Index count = std::ssize(hardware);
    if (coefficients_.cols() < count + kTileColumns)
      coefficients_.setZero(terms_, count + kTileColumns);
    for (Index c = 0; c < count; ++c) {
      gather(hardware[c], coefficients_.col(c).data());
      responses[c].samples.resize(plan_->basis.cols() * kTileRows);
      measure_ports(hardware[c], coefficients_.col(c).data(), responses[c]);
    }
    for (Index panel = 0; panel < plan_->basis.cols(); ++panel) {
      for (Index c = 0; c < count; c += kTileColumns) multiply_tile(panel, c, responses);
    }
  }

  [[nodiscard]] bool fills_lanes() const override { return true; }

  SampledBlock sample_in_lanes(const Variables& variables, View<Matrix> points,
                               Hardware& scratch) override {
    const Index rows = plan_->basis.cols() * kTileRows;
    lane_samples_.resize(2 * rows);
    lane_factors_.resize(kLaneBlock, terms_);
    const VariableBlock& block = variables.amplitude;
    const Index last = points.cols() - 1;  // which also fills the spare lanes
    if (plan_->complex_weights || variables.active >= 0 || variables.amplitude_step_db > 0) {
      coefficients_.conservativeResize(terms_, std::max<Index>(1, coefficients_.cols()));
      for (Index c = 0; c < kLaneBlock; ++c) {
        if (c <= last) variables.decode(points.col(c).data(), scratch);
        gather(scratch, coefficients_.data());
        for (Index k = 0; k < terms_; ++k) lane_factors_(c, k) = coefficients_(k, 0);
      }
    } else {
      const double low = block.low, range = block.high - block.low;
      for (Index k = 0; k < terms_; ++k) {
        const Index element = plan_->elements[k], variable = block.variable[element];
        for (Index c = 0; c < kLaneBlock; ++c) {
          lane_factors_(c, k) = variable < 0 ? block.fixed[element]
                                             : low + range * points(variable, std::min(c, last));
        }
      }
    }
    multiply_lanes(lane_samples_.data(), lane_samples_.data() + rows);
    return {lane_samples_.data(), lane_samples_.data() + rows};
  }

 private:
  EIGEN_DONT_INLINE void multiply_lanes(PerLane* left, PerLane* right) const {
    constexpr Index kRows = kTileRows % 6 == 0 ? 6 : 3;
    const Index panels = plan_->basis.cols(), terms = terms_;
    const double* const table = plan_->basis.data();
    const double* const factors = lane_factors_.data();
    for (Index panel = 0; panel < panels; ++panel) {
      for (Index row = 0; row < kTileRows; row += kRows, left += kRows, right += kRows) {
        const double* basis = table + panel * kTileRows * terms + row;
        PerLane a[kRows], b[kRows];
        for (Index i = 0; i < kRows; ++i) a[i] = b[i] = 0.0;
        Index k = 0;
        do {
          const PerLane x = PerLane::load(factors + k * kLaneBlock);
          const PerLane y = PerLane::load(factors + k * kLaneBlock + PerLane::kSize);
          for (Index i = 0; i < kRows; ++i) {
            a[i] = multiply_add(basis[i], x, a[i]);
            b[i] = multiply_add(basis[i], y, b[i]);
          }
          basis += kTileRows;
        } while (++k < terms);
        for (Index i = 0; i < kRows; ++i) {
          left[i].packet = a[i].packet;
          right[i].packet = b[i].packet;
        }
      }
    }
  }

  void gather(const Hardware& hardware, double* coefficients) const {
    const Indices& elements = plan_->elements;
    for (Index k = 0; k < elements.size(); ++k) {
      if (plan_->complex_weights) {
        coefficients[k] = hardware.weights[elements[k]].real();
        coefficients[k + elements.size()] = hardware.weights[elements[k]].imag();
      } else {
        coefficients[k] = hardware.amplitude[elements[k]];
      }
    }
  }

  void multiply_tile(Index panel, Index first, std::span<Response> responses) const {
    const double* basis = plan_->basis.col(panel).data();
    const double* factors = coefficients_.col(first).data();
    TileColumn a = TileColumn::Zero(), b = a, c = a, d = a;
    for (Index k = 0; k < terms_; ++k, basis += kTileRows) {
      const TileColumn column = TileColumn::Map(basis);
      a += column * factors[k];
      b += column * factors[k + terms_];
      c += column * factors[k + 2 * terms_];
      d += column * factors[k + 3 * terms_];
    }
    const auto store = [&](Index candidate, const TileColumn& sums) {
      if (candidate >= std::ssize(responses)) return;
      TileColumn::Map(responses[candidate].samples.data() + panel * kTileRows) = sums;
    };
    store(first, a);
    store(first + 1, b);
    store(first + 2, c);
    store(first + 3, d);
  }

  void measure_ports(const Hardware& hardware, const double* coefficients,
                     Response& response) const {
    response.radiated = quadratic_form(plan_->radiated, coefficients);
    response.accepted = quadratic_form(plan_->accepted, coefficients);
    response.reflection = kNaN;
    for (Index port = 0; port < plan_->ports.size(); ++port) {
      if (hardware.amplitude[plan_->ports[port]] == 0) continue;  // it is not driven
      Complex incident = 0, reflected = 0;
      for (Index k = 0; k < terms_; ++k) {
        incident += plan_->incident(k, port) * coefficients[k];
        reflected += plan_->reflected(k, port) * coefficients[k];
      }
      response.reflection =
          std::fmax(response.reflection, std::norm(reflected) / std::norm(incident));
    }
  }

  Index rows_;
  Index terms_;
  std::shared_ptr<const FixedGeometry> plan_;  // with its basis packed in panels of kTileRows
  Matrix coefficients_;
  Matrix lane_factors_;
  std::vector<PerLane> lane_samples_;
};

}  // namespace

std::unique_ptr<Radiator> make_radiator(FixedGeometry plan) {
  const Index terms = plan.elements.size() * (plan.complex_weights ? 2 : 1);
  require(terms > 0 && plan.basis.rows() == terms, "the basis needs a column per coefficient");
  require(plan.planes > 0 && plan.basis.cols() % plan.planes == 0, "the basis has a broken plane");
  for (const Index i : plan.elements) require(i >= 0 && i < plan.element_count, "no such element");
  for (const Index i : plan.ports) require(i >= 0 && i < plan.element_count, "no such element");
  for (const Matrix* form : {&plan.radiated, &plan.accepted}) {
    require(form->rows() == form->cols() && (form->size() == 0 || form->rows() == terms),
            "a power matrix has the wrong size");
  }
  for (const ComplexMatrix* ports : {&plan.incident, &plan.reflected}) {
    require(ports->cols() == plan.ports.size() && (ports->cols() == 0 || ports->rows() == terms),
            "a port matrix has the wrong size");
  }
  return std::make_unique<FixedRadiator>(std::move(plan));
}

}  // namespace beamsmith
