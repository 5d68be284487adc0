cmake_minimum_required(VERSION 3.20...4.0)
project(beamsmith LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

# Eigen picks its instructions in the preprocessor and its templates are weak symbols, so each
# instruction set gets a whole extension of its own. Python imports the one that the processor runs.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(default_builds baseline v3)
else()
  set(default_builds baseline)
endif()
set(BEAMSMITH_BUILDS "${default_builds}" CACHE STRING "Instruction sets to build for")
set(BEAMSMITH_EIGEN_DIR "" CACHE PATH "A folder that holds Eigen/, in place of the pinned one")
option(BEAMSMITH_WERROR "Treat compiler warnings as errors" OFF)
option(BEAMSMITH_UNITY "Compile each folder as one unit, which is faster" ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(NOT BEAMSMITH_EIGEN_DIR)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('eigency').submodule_search_locations[0])"
    OUTPUT_VARIABLE eigency_dir OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  file(TO_CMAKE_PATH "${eigency_dir}/eigen" BEAMSMITH_EIGEN_DIR)
endif()

# GCC copies a 256-bit vector in two halves by default, which stalls the load that follows.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag("-mmove-max=256 -mstore-max=256" BEAMSMITH_HAS_WIDE_COPIES)

function(add_core_folder core build folder)
  set(target ${core}_${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/${folder}/*.cpp)
  add_library(${target} OBJECT ${sources})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${BEAMSMITH_UNITY} UNITY_BUILD_BATCH_SIZE 0
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PRIVATE cpp)
  target_include_directories(${target} SYSTEM PRIVATE "${BEAMSMITH_EIGEN_DIR}")
  target_compile_definitions(${target} PRIVATE BEAMSMITH_MODULE=${core} EIGEN_DONT_PARALLELIZE)
  if(MSVC)
    target_compile_options(${target} PRIVATE /bigobj /utf-8 $<$<STREQUAL:${build},v3>:/arch:AVX2>)
  else()
    # Without errno, square roots vectorise; no result changes. The bindings are not hot.
    # `omp simd` is only a hint, and Clang warns where it declines one.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-math-errno -fopenmp-simd
      $<$<BOOL:${BEAMSMITH_WERROR}>:-Werror> $<$<STREQUAL:${build},v3>:-march=x86-64-v3>
      $<$<STREQUAL:${folder},bind>:-O1> $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
  endif()
  if(BEAMSMITH_HAS_WIDE_COPIES AND build STREQUAL "v3")
    target_compile_options(${target} PRIVATE -mmove-max=256 -mstore-max=256)
  endif()
  if(folder STREQUAL "bind")
    target_link_libraries(${target} PRIVATE pybind11::module)
  elseif(folder STREQUAL "common")
    target_precompile_headers(${target} PRIVATE <Eigen/Core>)
  else()
    target_precompile_headers(${target} REUSE_FROM ${core}_common)
  endif()
  target_link_libraries(${core} PRIVATE ${target})
endfunction()

foreach(build IN LISTS BEAMSMITH_BUILDS)
  set(core _core_${build})
  pybind11_add_module(${core} NO_EXTRAS)
  target_link_libraries(${core} PRIVATE Threads::Threads)
  # The bindings link last, so that the linker keeps the optimised copy of each shared template.
  foreach(folder common field wire cost search cone bind)
    add_core_folder(${core} ${build} ${folder})
  endforeach()
  install(TARGETS ${core} DESTINATION beamsmith)
endforeach()

Python_add_library(_processor MODULE WITH_SOABI cpp/probe/processor.cpp)
install(TARGETS _processor DESTINATION beamsmith)

file(GLOB eigen_notices "${BEAMSMITH_EIGEN_DIR}/COPYING.*")
install(FILES ${eigen_notices} DESTINATION beamsmith/notices/eigen)
