#include <gmock/gmock.h>

#include "support/process.h"

namespace tf::test {
namespace {

TEST(Install, ProgramsBuildAgainstAMovedLibotThroughPkgConfigAndCMake) {
  const TempFolder folder;
  const FilePath build = programPath("otmigrate").parent_path().parent_path();
  mustRun({.arguments = {"cmake", "--install", build, "--prefix", folder / "first", "--component", "turboferry"}});
  const FilePath prefix = folder / "moved";
  rename(folder / "first", prefix);
  writeFile(folder / "CMakeLists.txt", R"(cmake_minimum_required(VERSION 3.22)
project(Albums C)
find_package(TurboFerry 0.1 REQUIRED)
add_executable(albums albums.c)
target_link_libraries(albums TurboFerry::ot)
)");
  const std::string output = mustRun({.arguments = {"sh", "-ec", R"sh(
    cp "$0"/share/turboferry/samples/music/* .
    "$0"/bin/otmigrate MUSIC music.db
    "$0"/bin/tiload -d MUSIC --copybook music.cpy --c-header music.h
    export OT_TARGET=music.db PKG_CONFIG_PATH=$(dirname "$(find "$0" -name libot.pc)")
    cmake -S . -B out -G Ninja -DCMAKE_PREFIX_PATH="$0"
    cmake --build out
    out/albums
    cobc -x -fstatic-call -fnotrunc -fsign=EBCDIC playlist.cob $(pkg-config --cflags --libs libot)
    LD_LIBRARY_PATH=$(pkg-config --variable=libdir libot) ./playlist)sh",
                                                    prefix},
                                      .folder = folder.path()});
  EXPECT_THAT(output, testing::HasSubstr("3106 Piano Sonatas\n"));
  EXPECT_THAT(output, testing::HasSubstr("Goldberg Variations now costs 1699.\n"));
}

}  // namespace
}  // namespace tf::test
