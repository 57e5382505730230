#include "rootfile/writing/database_writer.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/output_file.h"
#include "rootfile/model/model_check.h"
#include "rootfile/root/root_file.h"

namespace tf {

DatabaseWriter::SetState::SetState(const FilePath& folder, const Model& model, SetNumber number, const FileForm& form)
    : set(model.set(number)), image(folder, model, number, form) {
  if (set.isMaster()) master.emplace(model, set, image);
  for (const Path& path : set.paths) searchFields.push_back(model.extent(set, path.searchField));
}

DatabaseWriter::DatabaseWriter(Model model, FilePath folder, const FileForm& form, ChainSorting sorting)
    : model_(std::move(model)), folder_(std::move(folder)), sorting_(sorting) {
  checkModel(model_, model_.name);
  model_.hasSecurity = model_.hasSecurity && form.labelled;
  createFolders(folder_);
  for (const SetNumber number : model_.setNumbers()) sets_.emplace_back(folder_, model_, number, form);
}

bool DatabaseWriter::hasKey(SetNumber master, Bytes key) const {
  const SetState& state = sets_.at(indexOf(master));
  return state.master && state.master->find(key) != RecordNumber::None;
}

PutResult DatabaseWriter::put(SetNumber set, Bytes entry) {
  SetState& state = sets_.at(indexOf(set));
  if (!state.master) return putDetail(state, entry);
  if (state.master->find(state.master->keyOf(entry)) != RecordNumber::None) return {PutOutcome::RepeatedKey};
  if (state.master->isFull()) return {PutOutcome::Full};
  return {PutOutcome::Added, state.master->add(entry)};
}

PutResult DatabaseWriter::putDetail(SetState& detail, Bytes entry) {
  if (detail.image.entries() == detail.image.room()) return {PutOutcome::Full};
  if (const PutOutcome outcome = provideMasters(detail, entry); outcome != PutOutcome::Added) return {outcome};
  const RecordNumber record = detail.deleted.empty() ? RecordNumber{++detail.highWaterMark} : detail.deleted.back();
  if (!detail.deleted.empty()) detail.deleted.pop_back();
  detail.image.occupy(record, entry);
  for (std::size_t i = 0; i < detail.set.paths.size(); ++i) link(detail, numberAt<PathNumber>(i), record);
  return {PutOutcome::Added, record};
}

PutOutcome DatabaseWriter::provideMasters(const SetState& detail, Bytes entry) {
  std::map<SetNumber, std::set<std::string_view>> missing;
  for (std::size_t i = 0; i < detail.set.paths.size(); ++i) {
    const SetNumber number = detail.set.paths[i].master;
    const SetState& state = sets_[indexOf(number)];
    const Bytes key = detail.searchFields[i].in(entry);
    if (hasKey(number, key)) continue;
    if (state.set.kind == SetKind::Manual) return PutOutcome::NoMaster;
    missing[number].insert(asText(key));
    if (state.image.entries() + missing[number].size() > state.image.room()) return PutOutcome::Full;
  }
  for (const auto& [number, keys] : missing) {
    for (const std::string_view key : keys) put(number, asBytes(key));
  }
  return PutOutcome::Added;
}

MutableBytes DatabaseWriter::headOf(const SetState& detail, PathNumber path, Bytes entry) {
  const SetState& state = sets_[indexOf(detail.set.paths[indexOf(path)].master)];
  const Bytes key = detail.searchFields[indexOf(path)].in(entry);
  return state.image.media(state.master ? state.master->find(key) : RecordNumber::None);
}

void DatabaseWriter::link(SetState& detail, PathNumber path, RecordNumber record) {
  const Path& definition = detail.set.paths[indexOf(path)];
  const SetImage& image = detail.image;
  const MutableBytes head = headOf(detail, path, image.entry(record));
  RecordNumber before = image.follow(head, master_record::last(definition.head));
  RecordNumber after = RecordNumber::None;
  if (definition.sortField && sorting_ == ChainSorting::AtEachPut) {
    // The sort item and every field behind it, as unsigned bytes. An entry goes after its equals.
    const std::size_t offset = model_.extent(detail.set, *definition.sortField).offset;
    const auto sortKey = [&](RecordNumber of) { return asText(image.entry(of).subspan(offset)); };
    while (before != RecordNumber::None && sortKey(before) > sortKey(record)) {
      after = std::exchange(before, image.follow(image.media(before), detail_record::backward(path)));
    }
  }
  join(detail, path, head, before, record);
  join(detail, path, head, record, after);
  store32(head, master_record::count(definition.head), load32(head, master_record::count(definition.head)) + 1);
}

void DatabaseWriter::sortChains(SetState& detail, PathNumber path, FieldNumber sortField) {
  const Path& definition = detail.set.paths[indexOf(path)];
  const SetImage& masters = sets_[indexOf(definition.master)].image;
  const std::size_t offset = model_.extent(detail.set, sortField).offset;
  std::vector<std::pair<std::string_view, RecordNumber>> chain;
  for (std::uint32_t i = 0; i < masters.room(); ++i) {
    if (!masters.isOccupied(numberAt<RecordNumber>(i))) continue;
    const MutableBytes head = masters.media(numberAt<RecordNumber>(i));
    chain.clear();
    RecordNumber record = detail.image.follow(head, master_record::first(definition.head));
    for (; record != RecordNumber::None;
         record = detail.image.follow(detail.image.media(record), detail_record::forward(path)))
      chain.emplace_back(asText(detail.image.entry(record).subspan(offset)), record);
    std::stable_sort(chain.begin(), chain.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [key, next] : chain) join(detail, path, head, std::exchange(record, next), next);
    join(detail, path, head, record, RecordNumber::None);
  }
}

void DatabaseWriter::join(SetState& detail, PathNumber path, MutableBytes head, RecordNumber before,
                          RecordNumber after) {
  const SetImage& image = detail.image;
  const PathNumber headNumber = detail.set.paths[indexOf(path)].head;
  if (before == RecordNumber::None) {
    image.point(head, master_record::first(headNumber), after);
  } else {
    image.point(image.media(before), detail_record::forward(path), after);
  }
  if (after == RecordNumber::None) {
    image.point(head, master_record::last(headNumber), before);
  } else {
    image.point(image.media(after), detail_record::backward(path), before);
  }
}

void DatabaseWriter::update(SetNumber set, RecordNumber record, FieldNumber field, Bytes value) {
  const SetState& state = sets_.at(indexOf(set));
  copyBytes(value, state.image.entry(record).subspan(model_.extent(state.set, field).offset));
}

void DatabaseWriter::erase(SetNumber set, RecordNumber record) {
  SetState& detail = sets_.at(indexOf(set));
  const MutableBytes media = detail.image.media(record);
  for (std::size_t i = 0; i < detail.set.paths.size(); ++i) {
    const auto path = numberAt<PathNumber>(i);
    const MutableBytes head = headOf(detail, path, detail.image.entry(record));
    join(detail, path, head, detail.image.follow(media, detail_record::backward(path)),
         detail.image.follow(media, detail_record::forward(path)));
    const std::size_t count = master_record::count(detail.set.paths[i].head);
    store32(head, count, load32(head, count) - 1);
    removeIfUnused(detail.set.paths[i].master, detail.searchFields[i].in(detail.image.entry(record)));
  }
  detail.image.release(record);
  if (media.size() >= sizeof(Pointer)) {
    detail.image.point(media, detail_record::kNextFree,
                       detail.deleted.empty() ? RecordNumber::None : detail.deleted.back());
  }
  detail.deleted.push_back(record);
}

void DatabaseWriter::removeIfUnused(SetNumber master, Bytes key) {
  SetState& state = sets_[indexOf(master)];
  if (state.set.kind != SetKind::Automatic || !state.master) return;
  const RecordNumber record = state.master->find(key);
  for (std::size_t i = 0; i < state.set.chainHeads; ++i) {
    if (load32(state.image.media(record), master_record::count(numberAt<PathNumber>(i))) != 0) return;
  }
  state.master->remove(record);
}

FilePath DatabaseWriter::finish() {
  for (SetState& state : sets_) {
    for (std::size_t i = 0; sorting_ == ChainSorting::AtFinish && i < state.set.paths.size(); ++i) {
      if (const auto field = state.set.paths[i].sortField) sortChains(state, numberAt<PathNumber>(i), *field);
    }
  }
  for (SetState& state : sets_) {
    state.image.save(state.master ? state.image.room() : state.highWaterMark,
                     state.deleted.empty() ? RecordNumber::None : state.deleted.back());
  }
  FilePath root = folder_ / model_.name;
  writeWholeFile(root, asText(formatRootFile(model_)), model_.passwords.empty() ? FileMode::Shared : FileMode::Private);
  return root;
}

}  // namespace tf
