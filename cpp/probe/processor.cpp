// A module of its own that asks the processor which build it can run, before either build loads.
#include <Python.h>

#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>
#endif

namespace {

// Whether the processor and the system support x86-64-v3 (AVX2, FMA and BMI).
bool runs_v3() {
#if defined(_MSC_VER) && defined(_M_X64)
  int basic[4];
  int extended[4];
  __cpuidex(basic, 1, 0);
  __cpuidex(extended, 7, 0);
  constexpr int kFmaAndXsave = (1 << 12) | (1 << 27);
  constexpr int kAvx2AndBmi = (1 << 3) | (1 << 5) | (1 << 8);
  return (basic[2] & kFmaAndXsave) == kFmaAndXsave && (extended[1] & kAvx2AndBmi) == kAvx2AndBmi &&
         (_xgetbv(0) & 6) == 6;
#elif defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#else
  return false;
#endif
}

PyModuleDef definition{
    PyModuleDef_HEAD_INIT, "_processor", nullptr, -1, nullptr, nullptr, nullptr, nullptr, nullptr};

}  // namespace

PyMODINIT_FUNC PyInit__processor() {  // NOLINT(bugprone-reserved-identifier): CPython's name
  PyObject* module = PyModule_Create(&definition);
  if (module && PyModule_AddIntConstant(module, "RUNS_V3", runs_v3()) < 0) Py_CLEAR(module);
  return module;
}
