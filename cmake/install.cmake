# What `cmake --install` and `cpack` take. All of it works from any prefix.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hartline)
set(data_folder ${CMAKE_INSTALL_DATADIR}/hartline)
set(made ${CMAKE_CURRENT_BINARY_DIR}/install)

set_target_properties(hartline_c PROPERTIES EXPORT_NAME c)
set_target_properties(hartline_command PROPERTIES EXPORT_NAME command)
install(TARGETS hartline hartline_c hartline_command EXPORT hartline INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/rtl ${PROJECT_SOURCE_DIR}/cores DESTINATION ${data_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC PATTERN out EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)

install(EXPORT hartline NAMESPACE hartline:: FILE hartline-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${made}/hartline-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/hartline-config.cmake ${CMAKE_CURRENT_LIST_DIR}/hartline-libraries.cmake
              ${made}/hartline-config-version.cmake DESTINATION ${package_folder})

block()
  set(from ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
  file(RELATIVE_PATH to_include ${from} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  file(RELATIVE_PATH to_rtl ${from} ${CMAKE_INSTALL_FULL_DATADIR}/hartline/rtl)
  set(libdir "\${pcfiledir}/..")
  set(includedir "\${pcfiledir}/${to_include}")
  set(rtldir "\${pcfiledir}/${to_rtl}")
  configure_file(${CMAKE_CURRENT_LIST_DIR}/hartline.pc.in ${made}/hartline.pc @ONLY)
endblock()
install(FILES ${made}/hartline.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(TARGET hartline_command POST_BUILD
  COMMAND hartline_command manual -o ${made}/hartline.1
  COMMAND hartline_command manual -o ${made}/hartline.bash VERBATIM)
install(FILES ${made}/hartline.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${made}/hartline.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME hartline)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hartline project")
set(CPACK_PACKAGE_DESCRIPTION "Reads, writes and checks RISC-V execution traces, and shows what happened.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libdw-dev, libfmt-dev, libpugixml-dev, libsimdjson-dev, libtomlplusplus-dev, libzstd-dev, pkg-config, zlib1g-dev")
include(CPack)
