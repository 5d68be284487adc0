#include "bind/bind.hpp"
#include "field/lobes.hpp"
#include "field/spline.hpp"
#include "field/sweep.hpp"

namespace beamsmith {
namespace {

ComplexVector array_factor_of_rows(View<Rows> sources, View<ComplexVector> weights,
                                   View<Rows> directions, int threads) {
  return array_factor(sources.transpose(), weights, directions.transpose(), threads);
}

ComplexRows phasors_of_rows(View<Rows> sources, View<Rows> directions) {
  ComplexRows phasors(directions.rows(), sources.rows());
  fill_phasors(sources.transpose(), directions.transpose(),
               ComplexMatrix::Map(phasors.data(), phasors.cols(), phasors.rows()));
  return phasors;
}

ComplexVector spline_of_rows(View<ComplexRows> table, Index order, View<Vector> u, View<Vector> v,
                             double u_scale, double v_scale, int threads) {
  return periodic_spline(table.transpose(), order, u, v, {u_scale, v_scale}, threads);
}

Cut checked_cut(const View<Rows>& planes, bool periodic, double beam_at, Vector& power) {
  require(planes.rows() >= 1 && planes.rows() <= kMostPlanes && planes.cols() >= kStencil,
          "a cut needs one to four planes of at least nine samples");
  require(beam_at >= 0 && beam_at <= static_cast<double>(planes.cols() - 1), "no beam in the cut");
  power.resize(planes.cols());
  const Cut cut({planes.data(), planes.cols(), planes.rows(), planes.outerStride()}, periodic,
                power.data());
  require(std::isfinite(power.sum()), "the field must be finite");
  return cut;
}

Vector difference_peaks(View<Rows> planes, bool periodic, double beam_at) {
  Vector power;
  const Cut cut = checked_cut(planes, periodic, beam_at, power);
  return Eigen::Vector2d(next_peak(cut, beam_at, -1).at, next_peak(cut, beam_at, +1).at);
}

Vector trace_lobes(View<Rows> planes, bool periodic, double beam_at, bool is_difference,
                   double guard) {
  Vector power;
  const Cut cut = checked_cut(planes, periodic, beam_at, power);
  const Beam beam{beam_at, 1, is_difference};
  const MainLobe lobe = main_lobe(cut, beam);
  const Level peak = main_peak(cut, beam, lobe);
  Vector lobes(7);
  lobes << lobe.below.at, lobe.above.at, half_power_width(cut, beam, lobe), peak.at, peak.power,
      sidelobe_power(cut, beam, lobe), mean_sidelobe_db(cut, beam, lobe, guard);
  return lobes;
}

}  // namespace

void bind_field(py::module_ module) {
  module.def("array_factor", &array_factor_of_rows, WithoutGil());
  module.def("periodic_spline", &spline_of_rows, WithoutGil());
  module.def("phasors", &phasors_of_rows, WithoutGil());
  module.def("difference_peaks", &difference_peaks, WithoutGil());
  module.def("trace_lobes", &trace_lobes, WithoutGil());
}

}  // namespace beamsmith
