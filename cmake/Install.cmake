# What `cmake --install` and the package hold. No installed file records the prefix, so it can be chosen at any time.
set(CMAKE_INSTALL_DOCDIR share/doc/turboferry CACHE PATH "Documentation")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME turboferry)
set(CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
find_program(GZIP_PROGRAM gzip REQUIRED)

set(TURBOFERRY_STAGE ${PROJECT_BINARY_DIR}/stage)
set(TURBOFERRY_DATADIR ${CMAKE_INSTALL_DATADIR}/turboferry)

function(turboferry_install_link folder name original)
  set(link ${TURBOFERRY_STAGE}/links/${folder}/${name})
  file(MAKE_DIRECTORY ${TURBOFERRY_STAGE}/links/${folder})
  file(CREATE_LINK ${original} ${link} SYMBOLIC)
  install(FILES ${link} DESTINATION ${folder})
endfunction()

# The remaining arguments are other spellings of the program's name.
function(turboferry_install_program name)
  set(pages ${CMAKE_INSTALL_MANDIR}/man1)
  set(completions ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  set(page ${TURBOFERRY_STAGE}/${name}.1)
  set(completion ${TURBOFERRY_STAGE}/${name}.bash)
  add_custom_command(TARGET ${name} POST_BUILD
                     COMMAND ${name} --help-man > ${page}
                     COMMAND ${GZIP_PROGRAM} -9nf ${page}
                     COMMAND ${name} --help-bash > ${completion}
                     BYPRODUCTS ${page}.gz ${completion} VERBATIM)

  # Links go first, so that on a file system that ignores letter case the real files replace them.
  foreach(spelling IN LISTS ARGN)
    turboferry_install_link(${CMAKE_INSTALL_BINDIR} ${spelling} ${name})
    turboferry_install_link(${pages} ${spelling}.1.gz ${name}.1.gz)
    turboferry_install_link(${completions} ${spelling} ${name})
  endforeach()
  file(RELATIVE_PATH libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(run_path $ORIGIN/${libraries}/turboferry)
  get_target_property(linked ${name} LINK_LIBRARIES)
  if("ot" IN_LIST linked)
    list(APPEND run_path $ORIGIN/${libraries})
  endif()
  set_target_properties(${name} PROPERTIES INSTALL_RPATH "${run_path}")
  install(TARGETS ${name})
  install(FILES ${page}.gz DESTINATION ${pages})
  install(FILES ${completion} DESTINATION ${completions} RENAME ${name})
endfunction()

# libot, and what C, COBOL, pkg-config and CMake need to build against it.
function(turboferry_install_libot)
  set(headers ${CMAKE_INSTALL_INCLUDEDIR}/turboferry)
  file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR}/turboferry)
  configure_file(packaging/libot.pc.in ${TURBOFERRY_STAGE}/libot.pc @ONLY)
  configure_file(packaging/TurboFerryConfig.cmake.in ${TURBOFERRY_STAGE}/TurboFerryConfig.cmake @ONLY)
  write_basic_package_version_file(${TURBOFERRY_STAGE}/TurboFerryConfigVersion.cmake COMPATIBILITY SameMajorVersion)

  install(TARGETS ot)
  install(FILES src/libot/ot.h src/libot/ot.cpy DESTINATION ${headers})
  install(FILES ${TURBOFERRY_STAGE}/libot.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  install(FILES ${TURBOFERRY_STAGE}/TurboFerryConfig.cmake ${TURBOFERRY_STAGE}/TurboFerryConfigVersion.cmake
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/TurboFerry)
endfunction()

function(turboferry_install_docs)
  install(FILES README.md TYPE DOC)
  install(DIRECTORY docs TYPE DOC)
  # The sample's README refers to ../../docs.
  file(RELATIVE_PATH docs ${CMAKE_INSTALL_FULL_DATADIR}/turboferry ${CMAKE_INSTALL_FULL_DOCDIR}/docs)
  turboferry_install_link(${TURBOFERRY_DATADIR} docs ${docs})
endfunction()

# The sample's script falls back on the checkout's programs. Its installed copy falls back on the installed ones.
function(turboferry_install_sample)
  set(script ${PROJECT_SOURCE_DIR}/samples/music/migrate.sh)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
  file(RELATIVE_PATH programs ${CMAKE_INSTALL_FULL_DATADIR}/turboferry/samples/music ${CMAKE_INSTALL_FULL_BINDIR})
  file(READ ${script} text)
  string(REPLACE ../../build/bin ${programs} text "${text}")
  file(WRITE ${TURBOFERRY_STAGE}/migrate.sh "${text}")
  install(DIRECTORY samples DESTINATION ${TURBOFERRY_DATADIR} PATTERN migrate.sh EXCLUDE)
  install(PROGRAMS ${TURBOFERRY_STAGE}/migrate.sh DESTINATION ${TURBOFERRY_DATADIR}/samples/music)
endfunction()

turboferry_install_docs()
turboferry_install_sample()
