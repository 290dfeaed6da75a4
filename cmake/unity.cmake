# hartline_unity(TARGET [REGEX...]) compiles a target in a few large units: each file goes with the
# first REGEX that matches its path, and the rest go together. Most of a build's time, and nearly all
# of clang-tidy's, goes to headers, which are then read once a unit. Names that are local to a file
# must therefore be unique in their namespace.
function(hartline_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HARTLINE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source OUTPUT_VARIABLE relative)
    set(group rest)
    foreach(pattern IN LISTS ARGN)
      if(relative MATCHES "^(${pattern})/")
        string(MAKE_C_IDENTIFIER "${pattern}" group)
        break()
      endif()
    endforeach()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${target}_${group})
  endforeach()
endfunction()
