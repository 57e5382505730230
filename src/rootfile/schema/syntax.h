// A schema as written, before its names are looked up and its rules checked.
#pragma once

#include "rootfile/model/model.h"
#include "rootfile/schema/diagnostics.h"

namespace tf::schema {

struct ItemSyntax {
  Item item;
  Position where;
  Position typeWhere;
  // False after a syntax error. The name is kept, so that its uses draw no further errors.
  bool isWhole = false;
};

struct FieldSyntax {
  Word item;
  std::optional<Number> pathCount;
  std::optional<Word> master;
  std::optional<Word> sortItem;
  bool isPrimary = false;
};

struct CapacitySyntax {
  Number maximum;
  std::optional<Number> blockingFactor;
  std::optional<Number> initial;
};

struct SetSyntax {
  Word name;
  SetKind kind = SetKind::Detail;
  bool isIndexed = false;
  Access access;
  std::vector<FieldSyntax> fields;
  CapacitySyntax capacity;
  bool isWhole = false;
};

struct SchemaSyntax {
  Word name;
  // A name or a number.
  std::optional<Word> language;
  std::map<UserClass, Placed<Secret>> passwords;
  std::vector<ItemSyntax> items;
  std::vector<SetSyntax> sets;
};

// Reads as much as it can, whatever the errors.
SchemaSyntax parseSyntax(const Lines& statements, Diagnostics& diagnostics);

}  // namespace tf::schema
