# find_package(hartline) gives hartline::hartline (C++), hartline::c and hartline::command.
include(${CMAKE_CURRENT_LIST_DIR}/hartline-libraries.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/hartline-targets.cmake)
