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

# The front door lists the programs as they stand here.
turboferry_front_door(tools/turboferry)

turboferry_task("Prepare")
turboferry_program(tools/tirestore "List a STORE tape, or extract its files")
turboferry_program(tools/tibuild "Make a database from schema text and exports")
turboferry_program(otanalyzer "Report on a database, before or after migration" SPELLED otANALYZER)

turboferry_task("Migrate in one command")
turboferry_program(tools/otmigrate "Load SQLite or PostgreSQL, and verify every entry")

turboferry_task("Migrate by scripts")
turboferry_program(tiload "Write a TI file, schema text or record layouts" SPELLED TILOAD)
turboferry_program(otdrv "Write the SQL schema, and unload the data" SPELLED OTDRV)
turboferry_program(tools/genftp "Write a batch file that sends those files" SPELLED GENFTP)
turboferry_program(otgendb "Write the script that builds empty tables" SPELLED otgenDB)
turboferry_program(otgenload "Write the script that loads them" SPELLED otgenLOAD)
turboferry_program(tigensec "Write the script that makes the users' roles" SPELLED tigenSEC)
turboferry_program(tools/otencrypt "Put a password in the form that -u and -p take")

turboferry_task("Check")
turboferry_program(otintegrity "Check a source or a migration, or compare them" SPELLED otINTEGRITY)
turboferry_program(tools/otcheckchecksum "Ask whether a TI file describes a migration" SPELLED otCHECKChecksum)
turboferry_program(tools/otsetchecksum "Store a TI file's checksums in a migration" SPELLED otSETChecksum)

turboferry_task("Rehearse and cut over")
turboferry_program(tools/otsync "Bring a migration up to date with its source")

turboferry_task("Run the old programs")
turboferry_program(tools/tidrv "Try TurboIMAGE calls from a script" SPELLED TIDRV LINKS driver ot)
turboferry_program(tools/otdbutil "Show who has a database open, and their locks" SPELLED otDBUTIL)
turboferry_program(tools/lanutil "List and end programs' connections" SPELLED LANUTIL)

turboferry_task("Maintain")
turboferry_program(tools/tichg "List the differences between two structures" SPELLED TICHG)
turboferry_program(tools/tisqlchg "Give a migration a new structure" SPELLED tiSQLCHG)
turboferry_program(tools/otclean "Delete unused automatic master entries" SPELLED otCLEAN)
turboferry_program(tools/otdbcopy "Copy a migration under another name" SPELLED otDBCOPY)
turboferry_program(tools/ticopy "Copy a TI file under another database name" SPELLED TICOPY)
turboferry_program(tools/otexport "Write a set as CSV, JSON Lines or stored bytes")
turboferry_program(tools/otdbpurge "Remove a migration, with its roles" SPELLED otDBPURGE)

include(packaging/Debian.cmake)

if(TURBOFERRY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
