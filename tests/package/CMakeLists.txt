# A user's project, which takes hartline from an installation or, with HARTLINE_URL, from git.
cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)

if(HARTLINE_URL)
  include(FetchContent)
  FetchContent_Declare(hartline GIT_REPOSITORY ${HARTLINE_URL} GIT_TAG ${HARTLINE_COMMIT})
  FetchContent_MakeAvailable(hartline)
else()
  find_package(hartline 0.1 REQUIRED)
endif()

add_executable(count count.cc)
target_link_libraries(count PRIVATE hartline::hartline hartline::c)
file(GENERATE OUTPUT command CONTENT $<TARGET_FILE:hartline::command>)
