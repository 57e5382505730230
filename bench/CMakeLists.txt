add_executable(generate generate.cpp bank_generator.cpp ledger_generator.cpp music_generator.cpp)
target_link_libraries(generate PRIVATE shared)
set_target_properties(generate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(read_loops read_loops.cpp select_loops.cpp)
target_link_libraries(read_loops PRIVATE ot shared PkgConfig::sqlite PkgConfig::libpq)
set_target_properties(read_loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB sources CONFIGURE_DEPENDS writes/*.cpp)
add_executable(write_loops ${sources} ${PROJECT_SOURCE_DIR}/tests/support/loopback_proxy.cpp)
turboferry_batch_by_folder(write_loops)
target_include_directories(write_loops PRIVATE . ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(write_loops PRIVATE ot shared PkgConfig::sqlite PkgConfig::libpq)
set_target_properties(write_loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
