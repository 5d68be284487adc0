#include "bind/bind.hpp"
#include "common/cost.hpp"

namespace beamsmith {
namespace {

Rows evaluate_cost(Cost& cost, View<Rows> points) {
  require(points.cols() == cost.dimension(), "points must have one column per variable");
  Rows scores(points.rows(), 1 + cost.objectives());
  cost.evaluate(points.transpose(),
                Eigen::Map<Matrix>(scores.data(), scores.cols(), scores.rows()));
  return scores;
}

void bind_module(py::module_& module) {
  py::class_<Cost>(module, "Cost")
      .def_property_readonly("dimension", on_object(&Cost::dimension))
      .def_property_readonly("objectives", on_object(&Cost::objectives))
      .def_property_readonly("batch", on_object(&Cost::batch))
      .def("evaluate", &evaluate_cost, "points"_a, WithoutGil());
  bind_field(module.def_submodule("field"));
  bind_wire(module.def_submodule("wire"));
  bind_cost(module.def_submodule("cost"));
  bind_search(module.def_submodule("search"));
  bind_cone(module.def_submodule("cone"));
}

}  // namespace
}  // namespace beamsmith

// The extra step expands the name before pybind11 pastes it.
#define BEAMSMITH_DEFINE_MODULE(name) \
  PYBIND11_MODULE(name, module) { beamsmith::bind_module(module); }
BEAMSMITH_DEFINE_MODULE(BEAMSMITH_MODULE)
