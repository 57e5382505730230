find_package(GTest REQUIRED)
pkg_check_modules(mariadb REQUIRED IMPORTED_TARGET libmariadb)

# Servers, processes, folders and assertions. They need only core, from whichever library the suite links.
file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${sources})
turboferry_batch_by_folder(test_support)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_support PUBLIC fmt::fmt GTest::gmock
                                   PRIVATE PkgConfig::sqlite PkgConfig::libpq PkgConfig::mariadb)
set_source_files_properties(support/places.cpp PROPERTIES COMPILE_DEFINITIONS
                            "PROJECT_FOLDER=\"${PROJECT_SOURCE_DIR}\";PROGRAM_FOLDER=\"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}\"")

# The same, with the builders of TurboIMAGE databases and tapes.
file(GLOB sources CONFIGURE_DEPENDS support/models/*.cpp)
add_library(test_models STATIC ${sources})
turboferry_batch_by_folder(test_models)
target_link_libraries(test_models PUBLIC test_support shared)

get_property(programs GLOBAL PROPERTY TURBOFERRY_PROGRAMS)
list(APPEND programs ot)

set(suite_seconds 900)
if(TURBOFERRY_SANITIZE)
  set(suite_seconds 3600)
endif()

# A suite is a folder and one process, so that its tests share one database server.
function(turboferry_bare_suite folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name}_tests ${sources})
  turboferry_batch_by_folder(${name}_tests)
  # Tests spend their time in the product, so optimising them would only slow the build.
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE ${ARGN} GTest::gmock_main)
  set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${name} COMMAND ${name}_tests --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES TIMEOUT ${suite_seconds})
endfunction()

# Most suites use the whole product, and run its programs.
function(turboferry_suite folder)
  cmake_path(GET folder FILENAME name)
  turboferry_bare_suite(${folder} test_models ${ARGN})
  add_dependencies(${name}_tests ${programs})
endfunction()

# It takes every object of core and nothing else, so it fails to link if any part of core needs a source's code.
turboferry_bare_suite(core test_support core)
target_sources(core_tests PRIVATE $<TARGET_OBJECTS:core>)

turboferry_suite(rootfile)
turboferry_suite(image/mapping)
turboferry_suite(image/import)
turboferry_suite(install)
turboferry_suite(docs)
turboferry_suite(image/migration PkgConfig::sqlite)
turboferry_suite(released ${CMAKE_DL_LIBS})
turboferry_suite(image/pipeline)
turboferry_suite(image/housekeeping ot)
turboferry_suite(image/audit)
turboferry_suite(image/sync ot PkgConfig::sqlite)

turboferry_suite(faults)
add_library(fault_shim MODULE faults/shim/fault_shim.cpp)
target_compile_definitions(faults_tests PRIVATE FAULT_SHIM="$<TARGET_FILE:fault_shim>")
add_dependencies(faults_tests fault_shim)

turboferry_suite(image/emulator ot)
turboferry_suite(image/writers ot)
turboferry_suite(image/restructure ot)

add_subdirectory(fuzz)

# The longest suites start first, so that the cores finish together.
set_tests_properties(pipeline emulator PROPERTIES COST 3)
set_tests_properties(migration faults writers PROPERTIES COST 2)
set_tests_properties(audit restructure PROPERTIES COST 1)
