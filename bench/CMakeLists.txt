file(GLOB bench_sources CONFIGURE_DEPENDS *.cpp)
add_executable(hartline_bench ${bench_sources})
target_compile_definitions(hartline_bench PRIVATE
  HARTLINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  HARTLINE_COMMAND="$<TARGET_FILE:hartline_command>")
target_link_libraries(hartline_bench PRIVATE hartline_internal hartline_c)
add_dependencies(hartline_bench hartline_command)
hartline_unity(hartline_bench)
