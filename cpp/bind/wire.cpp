#include "bind/wire.hpp"

#include "wire/joined_fill.hpp"
#include "wire/radiation.hpp"
#include "wire/solve.hpp"
#include "wire/tube.hpp"

namespace beamsmith {
namespace {

wire::Wires make_wires(View<Rows> centres, View<Rows> axes, View<Vector> half_lengths,
                       View<Vector> radii, const Indices& folded, View<Rows> mirrors) {
  const Index count = centres.rows();
  require(centres.cols() == 3 && axes.cols() == 3, "centres and axes must have three columns");
  require(axes.rows() == count && half_lengths.size() == count && radii.size() == count &&
              folded.size() == count,
          "every array must have one entry per wire");
  require(mirrors.cols() == 4, "mirrors must have four columns");
  const auto point = [](const View<Rows>& rows, Index i) {
    return Point(rows(i, 0), rows(i, 1), rows(i, 2));
  };
  std::vector<wire::Wire> wires;
  wires.reserve(count);
  for (Index i = 0; i < count; ++i) {
    wires.push_back(
        {{point(centres, i), point(axes, i), half_lengths[i]}, radii[i], folded[i] != 0});
  }
  std::vector<wire::Mirror> planes;
  planes.reserve(mirrors.rows());
  for (Index i = 0; i < mirrors.rows(); ++i) planes.push_back({point(mirrors, i), mirrors(i, 3)});
  return {std::move(wires), std::move(planes)};
}

wire::GroundTable read_ground(const Record& table) {
  return {{table.record("image_share").real("real"), table.record("image_share").real("imag")},
          table.real("scale"),
          table.real("lowest"),
          table.real("widest"),
          table.real("step"),
          table.real("rate"),
          table.index("heights"),
          table.array<ComplexMatrix>("values")};
}

wire::SymmetricSystem factor_sections(py::handle sections, py::handle ground, double reach,
                                      int threads) {
  const wire::JoinedWires wires = read_joined_wires(Record(sections), Record(ground));
  const py::gil_scoped_release release;
  return wire::factor_joined(wires, reach, threads);
}

// Runs `work` without the GIL, and hands its columns to NumPy as rows, with no copy.
template <class Work>
py::object columns_as_rows(const Work& work) {
  decltype(work()) columns;
  {
    const py::gil_scoped_release release;
    columns = work();
  }
  return py::cast(std::move(columns)).attr("T");
}

py::tuple wire_dipoles(const wire::Wires& wires, const Indices& unknowns) {
  auto [places, axes] = wire::dipoles(wires, unknowns);
  return py::make_tuple(py::cast(std::move(places)).attr("T"), py::cast(std::move(axes)).attr("T"));
}

py::object solve_wires(const wire::SymmetricSystem& factors, View<ComplexRows> drives,
                       int threads) {
  return columns_as_rows([&] { return wire::solve(factors, drives.transpose(), threads); });
}

py::object wire_dipole_fields(View<Rows> places, View<Rows> axes, View<Vector> theta_deg,
                              View<Vector> phi_deg) {
  const py::object fields = columns_as_rows([&] {
    return wire::dipole_fields(places.transpose(), axes.transpose(), theta_deg, phi_deg);
  });
  return fields.attr("reshape")(theta_deg.size(), 2, places.rows());
}

py::object wire_far_field(View<Rows> places, View<Rows> axes, View<ComplexVector> moments,
                          View<Vector> theta_deg, View<Vector> phi_deg, int threads) {
  return columns_as_rows([&] {
    return wire::far_field(places.transpose(), axes.transpose(), moments, theta_deg, phi_deg,
                           threads);
  });
}

}  // namespace

wire::JoinedWires read_joined_wires(const Record& sections, const Record& ground) {
  const auto starts = sections.array<Eigen::Matrix3Xd>("starts");
  const auto ends = sections.array<Eigen::Matrix3Xd>("ends");
  const auto radii = sections.array<Vector>("radii");
  const auto terms = sections.array<Indices>("terms");
  const Index count = radii.size();
  require(starts.cols() == count && ends.cols() == count && terms.size() == count,
          "every array must have one entry per section");
  wire::JoinedWires wires;
  for (Index i = 0; i < count; ++i) {
    const Point half = (ends.col(i) - starts.col(i)) / 2;
    wires.sections.push_back(
        {{starts.col(i) + half, half / half.norm(), half.norm()}, radii[i], terms[i]});
  }
  wires.series_ohms = sections.array<ComplexVector>("series_ohms");
  wires.functions =
      sections.array<Eigen::Matrix<Index, 2, Eigen::Dynamic>>("functions").transpose();
  wires.signs = sections.array<Eigen::Matrix2Xd>("signs").transpose();
  const bool is_ideal = ground.type() == "bool";
  wires.has_ground = !is_ideal || ground.real("real") != 0;
  if (!is_ideal) wires.table = read_ground(ground);
  return wires;
}

void bind_wire(py::module_ module) {
  py::class_<wire::SymmetricSystem>(module, "Factors").def("solve", &solve_wires);
  py::class_<wire::Wires>(module, "Wires")
      .def(py::init(&make_wires))
      .def("first_clash", on_object(&wire::Wires::first_clash), WithoutGil())
      .def("decay_rates", on_object(&wire::Wires::decay_rates), WithoutGil())
      .def("dipoles", &wire_dipoles)
      .def("impedances", &wire::impedances, WithoutGil())
      .def("factor", &wire::factor, WithoutGil());
  module.def("factor_sections", &factor_sections);
  module.def("own_reactance", &wire::own_reactance, WithoutGil());
  module.def("dipole_fields", &wire_dipole_fields);
  module.def("far_field", &wire_far_field);
}

}  // namespace beamsmith
