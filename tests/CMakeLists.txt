find_package(GTest REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr)
include(GoogleTest)

set(HARTLINE_TEST_FILES "." CACHE STRING "Build only the test files whose paths match this regex")
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources INCLUDE REGEX "/support/|${HARTLINE_TEST_FILES}")
add_executable(hartline_tests ${test_sources})
target_include_directories(hartline_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(hartline_tests PRIVATE
  HARTLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  HARTLINE_COMMAND="$<TARGET_FILE:hartline_command>"
  HARTLINE_SIMULATIONS="${CMAKE_CURRENT_BINARY_DIR}/rtl")
# The tests take longer to optimise than to run.
target_compile_options(hartline_tests PRIVATE -O0)
target_link_libraries(hartline_tests PRIVATE
  hartline_internal hartline_c GTest::gmock_main nlohmann_json::nlohmann_json PkgConfig::mpfr
  pugixml::pugixml)
add_dependencies(hartline_tests hartline_command)
hartline_unity(hartline_tests formats/etrace formats "model|verify" "base|isa|program" "capi|rtl|views" "jobs|fuzz")
if(NOT HARTLINE_UNITY)
  target_precompile_headers(hartline_tests PRIVATE <gmock/gmock.h> <fmt/core.h> <filesystem>)
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(REGEX MATCH "-fsanitize=[a-z,]+" sanitizers "${CMAKE_CXX_FLAGS_${build_type}}")
add_subdirectory(rtl)

gtest_discover_tests(hartline_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)

# A user's program cannot link a library that was built with sanitizers.
if(HARTLINE_INSTALL AND NOT sanitizers)
  foreach(way install deb clone fetch)
    add_test(NAME Package.${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check ${way} ${PROJECT_BINARY_DIR})
    set_tests_properties(Package.${way} PROPERTIES TIMEOUT 1500 SKIP_RETURN_CODE 77)
  endforeach()
endif()
