# Compiles each folder of a target as one unit. Most of a build's time, and nearly all of
# clang-tidy's, goes to headers, which are then read once a folder. Names that are local to a file
# must therefore be unique in their folder.
function(hartline_unity_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HARTLINE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE relative)
    cmake_path(GET relative PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
