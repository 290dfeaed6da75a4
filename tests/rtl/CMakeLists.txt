# The simulations that the tests run: the example, and a bench around each module of rtl/.
set(pkg_config ${CMAKE_COMMAND} -E env PKG_CONFIG_PATH=${PROJECT_BINARY_DIR} --unset=MAKEFLAGS)
set(options "-LDFLAGS '-pthread ${sanitizers}'")

file(GLOB rtl CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/rtl/*)
file(GLOB example CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/lockstep/*.*)
file(GLOB benches CONFIGURE_DEPENDS *.sv)

add_custom_command(OUTPUT example/checked/Vbench
  COMMAND ${pkg_config} make -s -C ${PROJECT_SOURCE_DIR}/examples/lockstep all
          OUT=${CMAKE_CURRENT_BINARY_DIR}/example "VERILATOR_OPTIONS=${options}" > example.log
  DEPENDS ${rtl} ${example} VERBATIM)
add_custom_command(OUTPUT bench/Vbench
  COMMAND ${pkg_config} sh -c
          "verilator --binary -j 2 --top-module bench --Mdir bench -Wno-WIDTH ${options} \
           $(pkg-config --variable=verilator hartline) \"$@\" > bench.log && touch bench/Vbench"
          sh ${benches} ${PROJECT_SOURCE_DIR}/rtl/hartline_rvvi_writer.v
  DEPENDS ${rtl} ${benches} VERBATIM)
add_custom_target(hartline_simulations ALL DEPENDS example/checked/Vbench bench/Vbench)
add_dependencies(hartline_simulations hartline_c)
