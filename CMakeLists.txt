cmake_minimum_required(VERSION 3.25)
project(hartline VERSION 0.1.0 DESCRIPTION "RISC-V execution traces" LANGUAGES CXX)

option(HARTLINE_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HARTLINE_INSTALL "Have rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
option(HARTLINE_BENCH "With the tests, build the benchmark" ON)
option(HARTLINE_FUZZ "Build the fuzzer, which needs Clang" OFF)
option(HARTLINE_UNITY "Compile many files at a time, which makes a whole build faster" ON)
option(HARTLINE_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wnon-virtual-dtor
                    $<$<BOOL:${HARTLINE_WERROR}>:-Werror>)

include(cmake/unity.cmake)

add_subdirectory(src)
if(HARTLINE_FUZZ)
  add_subdirectory(fuzz)
endif()
if(HARTLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(HARTLINE_BENCH)
    add_subdirectory(bench)
  endif()
endif()
