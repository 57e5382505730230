add_executable(generate generate.cpp ledger_generator.cpp music_generator.cpp)
target_link_libraries(generate PRIVATE shared)
set_target_properties(generate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(read_loops read_loops.cpp select_loops.cpp)
target_link_libraries(read_loops PRIVATE ot shared PkgConfig::sqlite PkgConfig::libpq)
set_target_properties(read_loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
