find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(protozero_include protozero/pbf_writer.hpp REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/hartline-libraries.cmake)

include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
file(GLOB cores CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cores/*.toml)
hartline_embed(${CMAKE_CURRENT_BINARY_DIR}/built_in_cores.inc ${cores})
set(report ${CMAKE_CURRENT_SOURCE_DIR}/views/report)
hartline_embed(${CMAKE_CURRENT_BINARY_DIR}/report_files.inc ${report}/page.html
               ${report}/script.js ${report}/style.css)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp)
file(GLOB c_api_sources CONFIGURE_DEPENDS capi/*.cpp)
list(REMOVE_ITEM library_sources ${command_sources} ${c_api_sources})

add_library(hartline STATIC ${library_sources})
add_library(hartline::hartline ALIAS hartline)
target_compile_features(hartline PUBLIC cxx_std_20)
target_include_directories(hartline
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(hartline SYSTEM PRIVATE ${protozero_include})
target_link_libraries(hartline PRIVATE
  fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> PkgConfig::hartline_elfutils PkgConfig::hartline_zstd pugixml::pugixml
  simdjson::simdjson Threads::Threads tomlplusplus::tomlplusplus ZLIB::ZLIB)
target_compile_definitions(hartline PRIVATE HARTLINE_VERSION="${PROJECT_VERSION}")
# It goes into the shared library too, which exports none of it.
set_target_properties(hartline PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                          VISIBILITY_INLINES_HIDDEN ON)
hartline_unity(hartline formats/etrace/decode formats/etrace "formats/(bluespec|spike|rvvi)" formats
               model verify/tandem views verify trace jobs/live jobs/regress jobs)

# The library with its inner headers, for the project's own programs.
add_library(hartline_internal INTERFACE)
target_include_directories(hartline_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(hartline_internal INTERFACE hartline fmt::fmt)

# The C API, and the functions that rtl/ imports.
add_library(hartline_c SHARED ${c_api_sources})
add_library(hartline::c ALIAS hartline_c)
set_target_properties(hartline_c PROPERTIES
  OUTPUT_NAME hartline VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/capi/exports.map)
target_include_directories(hartline_c PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(hartline_c PRIVATE hartline_internal)
target_compile_options(hartline_c PRIVATE -fno-semantic-interposition)
target_link_options(hartline_c PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/capi/exports.map)
hartline_unity(hartline_c)

# For using the build folder as it is.
block()
  set(libdir ${PROJECT_BINARY_DIR})
  set(includedir ${PROJECT_SOURCE_DIR}/include)
  set(rtldir ${PROJECT_SOURCE_DIR}/rtl)
  configure_file(${PROJECT_SOURCE_DIR}/cmake/hartline.pc.in ${PROJECT_BINARY_DIR}/hartline.pc @ONLY)
endblock()

add_executable(hartline_command ${command_sources})
add_executable(hartline::command ALIAS hartline_command)
set_target_properties(hartline_command PROPERTIES OUTPUT_NAME hartline)
target_link_libraries(hartline_command PRIVATE hartline_internal CLI11::CLI11)
hartline_unity(hartline_command)

if(HARTLINE_INSTALL)
  include(${PROJECT_SOURCE_DIR}/cmake/install.cmake)
endif()
