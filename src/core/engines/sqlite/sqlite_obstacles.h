// What would stop a run on a SQLite file, or make its replacement a loss.
#pragma once

#include "core/base/input_file.h"
#include "core/target/target.h"

namespace tf {

// As Target::obstacles().
Obstacles sqliteObstacles(const Target& target, const FilePath& path, const IntendedRun& run);

// The number is SQLite's own: 3035000 for 3.35.0.
std::optional<Obstacle> obstacleInSqliteVersion(int number);

// Throws an input error for a file whose text is UTF-16.
void requireUtf8(const Target& target, Connection& connection);
// Throws a usage error if the file holds a migration that is to stay, or anything that others made or changed.
// Returns the columns that have only lost a default or NOT NULL, which a replacement gives back.
std::vector<std::string> requireReplaceable(const Target& target, Connection& old, IfPresent ifPresent);
// Throws an output error that lists the programs that have the file open through libot.
void requireNoPrograms(const Target& target, const FilePath& path);

}  // namespace tf
