# A library is every source file under src/NAME. The remaining arguments go to target_link_libraries.
function(turboferry_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${name} ${ARGN})
endfunction()

# A program is every source file under src/NAME, linked to the libraries that follow. It is installed with a man page
# and bash completion. The names after SPELLED, which differ from NAME only in letter case, are installed as links.
function(turboferry_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" SPELLED)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${program_UNPARSED_ARGUMENTS})
  turboferry_install_program(${name} ${program_SPELLED})
  set_property(GLOBAL APPEND PROPERTY TURBOFERRY_PROGRAMS ${name})
endfunction()
