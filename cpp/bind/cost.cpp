#include "bind/records.hpp"
#include "bind/wire.hpp"
#include "cost/array_cost.hpp"
#include "cost/fixed_geometry.hpp"
#include "cost/moving_deck.hpp"
#include "cost/moving_elements.hpp"
#include "cost/moving_wires.hpp"

namespace beamsmith {
namespace {

VariableBlock read_block(const Record& block) {
  return {block.array<Vector>("fixed"), block.array<Indices>("variable"), block.real("low"),
          block.real("high"), block.flag("varies")};
}

Layout read_layout(const Record& layout) {
  return {layout.choice<Layout::Kind>("kind", {"table", "linear", "planar", "circular", "rings",
                                               "displaced", "box", "disc"}),
          layout.array<Indices>("counts"),
          layout.flag("staggered"),
          layout.flag("center"),
          layout.real("height"),
          layout.array<Indices>("axes"),
          layout.array<Indices>("sites"),
          layout.index("slants"),
          layout.array<Matrix>("positions"),
          layout.array<Vector>("reach")};
}

Steering read_steering(const Record& steering) {
  return {steering.array<Point>("directions"), steering.array<Indices>("groups")};
}

Variables read_variables(const Record& variables) {
  return {variables.index("dimension"),
          read_layout(variables.record("layout")),
          variables.array<Indices>("driven"),
          variables.array<Indices>("working"),
          read_block(variables.record("amplitude")),
          read_block(variables.record("phase_offset_deg")),
          variables.array<Vector>("base_phase_deg"),
          read_steering(variables.record("steering")),
          variables.array<Vector>("base_delay"),
          read_steering(variables.record("delay_steering")),
          read_block(variables.record("gaps")),
          read_block(variables.record("lengths")),
          variables.real("least_span"),
          variables.real("most_span"),
          variables.index("active"),
          variables.real("amplitude_step_db"),
          variables.real("phase_step_deg"),
          variables.real("detuning")};
}

Arc read_arc(const Record& arc) {
  return {arc.index("first"),   arc.index("count"),  arc.real("step_deg"),
          arc.flag("periodic"), arc.real("beam_at"), arc.flag("mirrored")};
}

SampledMesh read_mesh(const Record& mesh) {
  return {mesh.index("first"),
          {mesh.array<decltype(Mesh::neighbours)>("neighbours"), mesh.array<Indices>("even")},
          mesh.array<Indices>("seeds")};
}

AngularGrid read_grid(const Record& grid) {
  return {grid.index("directions"),
          grid.real("beam_theta_deg"),
          grid.real("beam_phi_deg"),
          grid.flag("azimuth"),
          grid.real("guard_deg"),
          grid.record("region").optional(read_arc),
          grid.record("widths").optional(read_arc),
          grid.record("cross").optional(read_arc),
          grid.index("stencil"),
          grid.record("difference").optional(read_arc)};
}

Quantity read_quantity(const Record& of) {
  const std::string type = of.type();
  if (type == "BeamLevel") return BeamLevel{};
  if (type == "MeanSidelobe") return MeanSidelobe{};
  if (type == "SampledSlope") return SampledSlope{of.index("first"), of.real("apart_deg")};
  if (type == "Count") return Count{};
  if (type == "Power") return Power{of.flag("losses")};
  if (type == "Amplitudes") return Amplitudes{of.real("order")};
  if (type == "BestField") return BestField{of.real("order")};
  if (type == "Reflection") return Reflection{};
  if (type == "LobeWidth")
    return LobeWidth{of.text("cut") == "cross", of.text("between") != "nulls"};
  if (type == "Spacing") return Spacing{of.flag("largest"), of.flag("skips_off")};
  if (type == "PeakAngle") {
    return PeakAngle{
        of.choice<PeakAngle::Angle>("angle", {"theta", "phi", "offset"}),
        of.record("centre_deg").is_none() ? std::nullopt : std::optional(of.real("centre_deg"))};
  }
  require(type == "SampledLevel", "no such primitive");
  return SampledLevel{of.list("arcs", read_arc), of.list("meshes", read_mesh), of.flag("lowest"),
                      of.flag("beyond_minima")};
}

std::optional<Reading> read_reading(const Record& reading) {
  if (reading.is_none()) return std::nullopt;
  return Reading{
      read_quantity(reading.record("numerator")),
      reading.record("denominator").optional(read_quantity),
      reading.choice<Reading::Scale>("scale", {"plain", "decibels", "vswr", "field", "axial"}),
      reading.real("furthest")};
}

MovingDeck read_deck(const Record& plan) {
  const Record formulas = plan.record("formulas");
  const Record circuit = plan.record("circuit");
  return {plan.index("element_count"),
          {formulas.array<decltype(Formulas::steps)>("steps"), formulas.array<Vector>("numbers"),
           formulas.array<Indices>("results")},
          plan.real("per_metre"),
          read_joined_wires(plan.record("sections"), plan.record("ground")),
          plan.array<Indices>("wires"),
          plan.array<Eigen::Matrix2Xd>("places"),
          plan.real("reach"),
          plan.array<decltype(MovingDeck::gaps)>("gaps"),
          circuit.array<ComplexMatrix>("equations"),
          circuit.array<ComplexMatrix>("feed_volts"),
          circuit.array<ComplexMatrix>("feed_amperes"),
          plan.array<Indices>("driven"),
          plan.array<Vector>("signs"),
          plan.real("reference_ohms"),
          plan.array<Matrix>("directions"),
          plan.array<ComplexMatrix>("direct"),
          plan.array<ComplexMatrix>("reflected")};
}

std::unique_ptr<Radiator> read_radiator(const Record& plan) {
  if (plan.type() == "MovingDeck") return make_radiator(read_deck(plan));
  if (plan.type() == "FixedGeometry") {
    return make_radiator(FixedGeometry{
        plan.index("element_count"), plan.array<Indices>("elements"), plan.flag("complex_weights"),
        plan.index("planes"), plan.array<Matrix>("basis"), plan.array<Matrix>("radiated"),
        plan.array<Matrix>("accepted"), plan.array<ComplexMatrix>("incident"),
        plan.array<ComplexMatrix>("reflected"), plan.array<Indices>("ports")});
  }
  if (plan.type() == "MovingWires") {
    return make_radiator(MovingWires{
        plan.index("element_count"), plan.array<Indices>("driven"), plan.flag("by_current"),
        plan.real("reference_ohms"), plan.array<Point>("axis"), plan.array<Point>("origin"),
        plan.flag("ground"), plan.real("half_length"), plan.real("scale"), plan.real("clearance"),
        plan.real("shortest"), plan.real("longest"), plan.flag("folded"), plan.index("unknowns"),
        plan.real("reach"), plan.array<ComplexMatrix>("series"), plan.array<Matrix>("directions"),
        plan.array<Matrix>("dipole_field")});
  }
  require(plan.type() == "MovingElements", "no such kind of model");
  return make_radiator(MovingElements{plan.index("element_count"), plan.array<Matrix>("directions"),
                                      plan.array<Matrix>("element_field"),
                                      plan.array<Matrix>("nodes"),
                                      plan.array<Vector>("node_weights"), plan.real("efficiency")});
}

Case read_case(const Record& each) {
  return {read_variables(each.record("variables")), read_radiator(each.record("radiator")),
          read_grid(each.record("grid")), each.array<Vector>("port_fields"),
          each.list("readings", read_reading)};
}

Constraint read_constraint(const Record& limit) {
  return {limit.index("reading"), limit.real("low"), limit.real("high"), limit.real("weight")};
}

Term read_term(const Record& term) {
  return {term.index("objective"), term.index("reading"), term.real("weight"), term.real("target")};
}

std::unique_ptr<ArrayCost> make_array_cost(py::handle object, int threads) {
  const Record plan(object);
  return std::make_unique<ArrayCost>(
      plan.list("cases", read_case), plan.list("constraints", read_constraint),
      plan.list("terms", read_term), plan.index("objectives"), threads);
}

Rows readings_of_rows(ArrayCost& cost, View<Rows> points) {
  return cost.readings(points.transpose()).transpose();
}

std::vector<Rows> samples_of_rows(ArrayCost& cost, View<Rows> points) {
  std::vector<Rows> all;
  for (const Matrix& part : cost.sample(points.transpose())) all.emplace_back(part.transpose());
  return all;
}

py::tuple decode_point(py::handle object, View<Vector> point) {
  const Variables variables = read_variables(Record(object));
  variables.validate();
  require(point.size() == variables.dimension, "the point must have one number per variable");
  for (const double x : point) require(x >= 0 && x <= 1, "the point must lie in the unit box");
  Hardware hardware = variables.blank();
  variables.decode(point.data(), hardware);
  return py::make_tuple(Rows(hardware.positions.transpose()), std::move(hardware.amplitude),
                        std::move(hardware.phase_deg), std::move(hardware.lengths),
                        std::move(hardware.gaps));
}

}  // namespace

void bind_cost(py::module_ module) {
  py::class_<ArrayCost, Cost>(module, "ArrayCost")
      .def(py::init(&make_array_cost))
      .def("readings", &readings_of_rows, WithoutGil())
      .def("score",
           [](const ArrayCost& cost, View<Vector> readings) { return cost.score(readings); })
      .def("sample", &samples_of_rows, WithoutGil());
  module.def("decode", &decode_point);
}

}  // namespace beamsmith
