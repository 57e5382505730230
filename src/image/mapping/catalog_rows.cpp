#include "image/mapping/catalog_rows.h"

#include "core/plan/password_digest.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/model/model_json.h"

namespace tf {
namespace {

// The manual shows 1 for numbers and 3 for text. The others are the product's own.
int columnTypeCode(SqlKind kind) {
  if (kind == SqlKind::Text) return 3;
  if (kind == SqlKind::Binary) return 4;
  if (kind == SqlKind::Date || kind == SqlKind::Timestamp) return 5;
  return kind == SqlKind::Single || kind == SqlKind::Double ? 2 : 1;
}

class CatalogRows {
 public:
  CatalogRows(const Model& model, const Plan& plan, RowWriter& writer) : model_(model), plan_(plan), writer_(writer) {}

  void write(CatalogTable which) {
    if (which == CatalogTable::Document) writeDocument(kModelDocument, modelToJson(model_), writer_);
    if (which == CatalogTable::Password) addPasswords();
    for (const Table& table : plan_.tables) {
      if (which == CatalogTable::Set) addSet(table);
      if (which == CatalogTable::SetField) addFields(table);
      if (which == CatalogTable::SetKey) addKeys(table);
    }
  }

 private:
  template <class... Values>
  void add(const Values&... values) {
    writeValues(writer_, values...);
  }

  void addPasswords() {
    const ByteBuffer salt = newSalt();
    for (const auto& [user, password] : model_.passwords) {
      add(user, kPasswordScheme, salt, StretchedPassword(password, salt).digestFor(user));
    }
  }

  void addSet(const Table& table) {
    add(plan_.database, table.name, table.sourceName, table.id, kSetKindLetters.of(model_.set(setOf(table)).kind),
        table.lastSequence, now_);
  }

  // A row for each column, so a compound item has several with one field number.
  void addFields(const Table& table) {
    const Set& set = model_.set(setOf(table));
    for (const Column& column : table.columns) {
      if (!column.showsField()) continue;
      const Item& item = model_.item(set, fieldOf(column));
      add(plan_.database, table.id, fieldOf(column), column.name, item.name, set.fields[indexOf(fieldOf(column))],
          item.count, kItemTypeNames.of(item.type), item.length, columnTypeCode(column.type.kind), column.type.length,
          now_);
    }
  }

  void addKeys(const Table& table) {
    const Set& set = model_.set(setOf(table));
    const auto addKey = [&](std::size_t number, bool hasPlace, TableId master, const Column& column, ItemNumber sort) {
      const ItemNumber item = set.fields[indexOf(fieldOf(column))];
      add(plan_.database, table.id, number, hasPlace ? "Y" : "N", master, item, column.name, model_.item(item).name,
          sort, now_);
    };
    if (table.keyColumn) addKey(1, false, table.id, table.key(), ItemNumber{});
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      const Link& link = table.links[i];
      const std::optional<FieldNumber>& sort = set.paths[i].sortField;
      addKey(i + 1, link.placeColumn.has_value(), link.parent, table.columns[link.column],
             sort ? set.fields[indexOf(*sort)] : ItemNumber{});
    }
  }

  const Model& model_;
  const Plan& plan_;
  RowWriter& writer_;
  std::string now_ = catalogTimestamp();
};

}  // namespace

SourceCatalog catalogRowsOf(const Model& model) {
  return [&model](CatalogTable table, const Plan& plan, RowWriter& writer) {
    CatalogRows(model, plan, writer).write(table);
  };
}

}  // namespace tf
