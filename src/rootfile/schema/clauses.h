// The statements that define items and sets. Each reads through its semicolon, or throws SyntaxError.
#pragma once

#include "rootfile/schema/syntax.h"

namespace tf::schema {

// Adds the item as soon as it has a name.
void readItem(Scanner& in, std::vector<ItemSyntax>& items);

// These begin after their heading.
void readSetName(Scanner& in, SetSyntax& set);
void readEntry(Scanner& in, SetSyntax& set);
void readCapacity(Scanner& in, SetSyntax& set);

// Eloquence's I2 can have two bytes, so reading its schemas as DBSCHEMA's would misplace fields.
SyntaxError eloquenceOnly(Position where, std::string_view what);

}  // namespace tf::schema
