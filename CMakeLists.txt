cmake_minimum_required(VERSION 3.22)
project(TurboFerry VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Moves HP 3000 TurboIMAGE databases to SQL")

option(TURBOFERRY_TESTS "Build the tests and the benchmark's generator" ON)

include(cmake/Settings.cmake)
include(cmake/Install.cmake)
include(cmake/Sanitizers.cmake)
include(cmake/Targets.cmake)

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3>=3.35)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Each library links only to those above it.
turboferry_library(core PUBLIC fmt::fmt Threads::Threads
                        PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::xxhash PkgConfig::utf8proc
                                PkgConfig::sodium PkgConfig::toml PkgConfig::sqlite PkgConfig::libpq)
turboferry_library(rootfile PUBLIC core PRIVATE PkgConfig::sodium PkgConfig::archive ZLIB::ZLIB)
turboferry_library(image PUBLIC rootfile PRIVATE PkgConfig::sodium)
target_link_libraries(core PRIVATE image)

turboferry_shared_library(core rootfile image)

# libot goes into users' programs, so it has its own copy of the code and shows only its calls. It is never unloaded,
# because it leaves handlers for fork behind.
add_library(ot SHARED src/libot/entry_points.cpp)
target_link_libraries(ot PRIVATE image)
target_link_options(ot PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/src/libot/exports.map LINKER:-z,nodelete)
set_target_properties(ot PROPERTIES SOVERSION 1 LINK_DEPENDS ${PROJECT_SOURCE_DIR}/src/libot/exports.map)
turboferry_install_libot()

set_source_files_properties(src/core/base/version.cpp PROPERTIES COMPILE_DEFINITIONS TURBOFERRY_VERSION="${PROJECT_VERSION}")

turboferry_library(tools/tidrv/driver PUBLIC shared)

turboferry_program(tools/genftp SPELLED GENFTP)
turboferry_program(tools/lanutil SPELLED LANUTIL)
turboferry_program(otanalyzer SPELLED otANALYZER)
turboferry_program(tools/otcheckchecksum SPELLED otCHECKChecksum)
turboferry_program(tools/otclean SPELLED otCLEAN)
turboferry_program(tools/otdbcopy SPELLED otDBCOPY)
turboferry_program(tools/otdbpurge SPELLED otDBPURGE)
turboferry_program(tools/otdbutil SPELLED otDBUTIL)
turboferry_program(otdrv SPELLED OTDRV)
turboferry_program(tools/otencrypt)
turboferry_program(tools/otexport)
turboferry_program(otgendb SPELLED otgenDB)
turboferry_program(otgenload SPELLED otgenLOAD)
turboferry_program(otintegrity SPELLED otINTEGRITY)
turboferry_program(tools/otmigrate)
turboferry_program(tools/otsetchecksum SPELLED otSETChecksum)
turboferry_program(tools/otsync)
turboferry_program(tools/tibuild)
turboferry_program(tools/tichg SPELLED TICHG)
turboferry_program(tools/ticopy SPELLED TICOPY)
turboferry_program(tools/tidrv driver ot SPELLED TIDRV)
turboferry_program(tigensec SPELLED tigenSEC)
turboferry_program(tiload SPELLED TILOAD)
turboferry_program(tools/tirestore)
turboferry_program(tools/tisqlchg SPELLED tiSQLCHG)

include(packaging/Debian.cmake)

if(TURBOFERRY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
