// Root files and schema text.
#include "common.h"
#include "rootfile/root/root_file.h"
#include "rootfile/schema/schema_text.h"
#include "subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

void readRoot(std::string_view input) { useModel(readRootBytes(asBytes(input), "ROOT").model); }

Seeds rootSeeds() {
  Seeds seeds;
  for (const char* fixture : {"music", "music-bare", "depot"})
    seeds.push_back(test::readFile(test::fixtureRoot(fixture)));
  return seeds;
}

void readSchema(std::string_view input) {
  Findings ignored;
  const FilePath path = scratchFile("schema", input);
  isSchemaFile(path);
  useModel(readSchemaFile(path, ignored));
}

Seeds schemaSeeds() {
  Seeds seeds;
  for (const char* fixture : {"music", "depot"}) {
    seeds.push_back(test::readFile(test::fixtureRoot(fixture).concat(".schema")));
    seeds.push_back(formatSchemaText(fixtureSource(fixture).model()));
  }
  seeds.push_back(
      "$CONTROL BLOCKMAX=1024,JUMBO,ERRORS=5,&\n$ LIST\n$TITLE \"T\"\n$PAGE\n"
      "BEGIN DATA BASE T, LANGUAGE: GERMAN; << comment >>\nPASSWORDS: 1 P;\nITEMS: K, X2 (1/1); V, 2P4;\n"
      "SETS: N: M, A, DISC; E: K(1); C: 7;\nN: D, D; E: K(!M), V; C: 100(2), 10, 10%;\nEND.\n");
  return seeds;
}

}  // namespace

Subject rootSubject() { return {"root", readRoot, rootSeeds}; }
Subject schemaSubject() { return {"schema", readSchema, schemaSeeds}; }

}  // namespace tf::fuzz
