# Most of a file's time goes to the standard headers, so the compiler and clang-tidy take each folder's files in batches.
# Names in unnamed namespaces must therefore differ within a folder. A file's name decides its batch, so a new file
# leaves the others where they are, unless the folder has outgrown its number of batches.
function(turboferry_batch_by_folder target)
  set(files_in_a_batch 14)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET source STEM stem)
    file(GLOB neighbours ${folder}/*.cpp)
    list(LENGTH neighbours count)
    string(MD5 digest ${stem})
    string(SUBSTRING ${digest} 0 4 digest)
    math(EXPR batch "0x${digest} % ((${count} + ${files_in_a_batch} - 1) / ${files_in_a_batch})")
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(MAKE_C_IDENTIFIER ${folder}_${batch} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# A library is every source file under src/FOLDER, and has the folder's name. The remaining arguments go to
# target_link_libraries.
function(turboferry_library folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${folder}/*.cpp)
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${name} ${ARGN})
  turboferry_batch_by_folder(${name})
endfunction()

# The target `shared` holds the libraries named, whole, for the programs and the tests. Its interface is no promise, so
# it has no version and is installed where only our programs look.
function(turboferry_shared_library)
  list(TRANSFORM ARGN REPLACE .+ "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
  add_library(shared SHARED ${objects})
  target_include_directories(shared INTERFACE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(shared PUBLIC fmt::fmt Threads::Threads PRIVATE ${ARGN})
  # Calls within it are direct. Variables are left out: a program may hold the one true copy of such a variable.
  target_link_options(shared PRIVATE LINKER:-Bsymbolic-functions)
  set_target_properties(shared PROPERTIES OUTPUT_NAME turboferry)
  install(TARGETS shared LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/turboferry)
endfunction()

# An executable is every source file in src/FOLDER, linked to `shared` and to any libraries after LINKS. It is installed
# with a man page and bash completion. The names after SPELLED, which differ from its own only in letter case, are
# installed as links.
function(turboferry_executable folder)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SPELLED;LINKS")
  cmake_path(GET folder FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${folder}/*.cpp)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${program_LINKS} shared)
  turboferry_install_program(${name} ${program_SPELLED})
  set_property(GLOBAL APPEND PROPERTY TURBOFERRY_PROGRAMS ${name})
endfunction()

# The executable that lists the programs and runs them. Each turboferry_program() adds a row to the table it includes.
function(turboferry_front_door folder)
  turboferry_executable(${folder})
  file(GENERATE OUTPUT generated/programs.inc CONTENT $<TARGET_PROPERTY:turboferry,LISTED_PROGRAMS>)
  target_include_directories(turboferry PRIVATE ${PROJECT_BINARY_DIR}/generated)
endfunction()

# The heading under which the front door lists the programs that follow.
macro(turboferry_task heading)
  set(turboferry_current_task "${heading}")
endmacro()

# An executable that the front door lists, with its purpose in up to 50 characters.
function(turboferry_program folder purpose)
  turboferry_executable(${folder} ${ARGN})
  cmake_path(GET folder FILENAME name)
  set_property(TARGET turboferry APPEND_STRING PROPERTY LISTED_PROGRAMS
               "{R\"(${turboferry_current_task})\", \"${name}\", R\"(${purpose})\"},\n")
endfunction()
