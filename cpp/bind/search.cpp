#include "bind/bind.hpp"

namespace beamsmith {

void bind_search(py::module_ /*module*/) {}

}  // namespace beamsmith
