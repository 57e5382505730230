add_executable(generate generate.cpp ledger_generator.cpp music_generator.cpp)
target_link_libraries(generate PRIVATE rootfile)
set_target_properties(generate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
