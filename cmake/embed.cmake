# hartline_embed(OUTPUT FILE...) writes an initialiser list of {"stem", "content"} pairs, and writes
# it again whenever one of the files changes.
function(hartline_embed output)
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(READ ${path} content)
    cmake_path(GET path STEM stem)
    string(APPEND entries "{\"${stem}\", R\"embedded(${content})embedded\"},\n")
  endforeach()
  file(WRITE ${output}.new "${entries}")
  file(COPY_FILE ${output}.new ${output} ONLY_IF_DIFFERENT)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
endfunction()
