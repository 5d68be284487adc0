#include "bind/bind.hpp"

namespace beamsmith {

void bind_wire(py::module_ /*module*/) {}

}  // namespace beamsmith
