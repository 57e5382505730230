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
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Each library links only to those above it.
turboferry_library(base PUBLIC fmt::fmt Threads::Threads
                        PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::xxhash)
turboferry_library(values PUBLIC base)
turboferry_library(rootfile PUBLIC values PRIVATE PkgConfig::sodium)
turboferry_library(relational PUBLIC rootfile PRIVATE PkgConfig::sodium PkgConfig::toml)
turboferry_library(dialects PUBLIC relational)
turboferry_library(targets PUBLIC dialects PRIVATE PkgConfig::sqlite PkgConfig::libpq)
turboferry_library(transfer PUBLIC targets)
turboferry_library(pipeline PUBLIC transfer)
turboferry_library(audit PUBLIC transfer)
turboferry_library(emulator PUBLIC transfer)

# It is never unloaded, because it leaves handlers for fork behind.
add_library(ot SHARED src/libot/entry_points.cpp)
target_link_libraries(ot PRIVATE emulator)
target_link_options(ot PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/src/libot/exports.map LINKER:--no-undefined
                    LINKER:-z,nodelete)
set_target_properties(ot PROPERTIES SOVERSION 1 LINK_DEPENDS ${PROJECT_SOURCE_DIR}/src/libot/exports.map)
turboferry_install_libot()

set_source_files_properties(src/base/version.cpp PROPERTIES COMPILE_DEFINITIONS TURBOFERRY_VERSION="${PROJECT_VERSION}")

turboferry_program(genftp pipeline SPELLED GENFTP)
turboferry_program(lanutil emulator pipeline SPELLED LANUTIL)
turboferry_program(otanalyzer audit pipeline SPELLED otANALYZER)
turboferry_program(otcheckchecksum audit pipeline SPELLED otCHECKChecksum)
turboferry_program(otdbutil emulator pipeline SPELLED otDBUTIL)
turboferry_program(otdrv pipeline SPELLED OTDRV)
turboferry_program(otencrypt pipeline)
turboferry_program(otexport transfer)
turboferry_program(otgendb pipeline SPELLED otgenDB)
turboferry_program(otgenload pipeline SPELLED otgenLOAD)
turboferry_program(otintegrity audit pipeline SPELLED otINTEGRITY)
turboferry_program(otmigrate transfer)
turboferry_program(otsetchecksum audit pipeline SPELLED otSETChecksum)
turboferry_program(tibuild transfer)
turboferry_program(ticopy rootfile SPELLED TICOPY)
turboferry_program(tidrv emulator ot SPELLED TIDRV)
turboferry_program(tigensec pipeline SPELLED tigenSEC)
turboferry_program(tiload rootfile SPELLED TILOAD)
turboferry_program(tirestore rootfile)

include(packaging/Debian.cmake)

if(TURBOFERRY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
