#include "image/audit/survey/item_survey.h"

#include <algorithm>

#include "core/plan/column_codec.h"
#include "core/values/whole_number.h"
#include "image/audit/survey/date_survey.h"
#include "image/audit/survey/real_survey.h"
#include "image/audit/survey/text_survey.h"

namespace tf {
namespace {

class FieldSurveyor {
 public:
  FieldSurveyor(const Model& model, const Set& set, FieldNumber field) : dates_(model.item(set, field)) {
    const Item& item = model.item(set, field);
    const Encoding encoding = item.encoding();
    result_.field = field;
    result_.item = set.fields.at(indexOf(field));
    StoredForm form;
    form.encoding = encoding;
    form.firstNibble = 2 * model.extent(set, field).offset;
    for (unsigned i = 0; i < item.count; ++i, form.firstNibble += encoding.nibbles) subItems_.emplace_back(form);
    if (encoding.storage == Storage::Text) text_.emplace(encoding);
    if (RealSurvey::appliesTo(encoding)) reals_.emplace(encoding);
  }

  void add(RecordNumber record, Bytes entry) {
    unsigned subItem = 0;
    for (ColumnCodec& codec : subItems_) {
      ++subItem;
      const Bytes stored = codec.slice(entry);
      const Cell cell = codec.read(stored).cell;
      if (cell.isNull())
        (unsetReason(stored) ? result_.unsetNumbers : result_.invalidNumbers).add(record, subItem, stored);
      if (text_) text_->add(record, subItem, stored);
      if (reals_) reals_->add(record, subItem, stored, cell.real());
      dates_.add(record, subItem, stored, cell);
    }
    result_.values += subItems_.size();
  }

  FieldSurvey finish() {
    result_.date = dates_.finish();
    if (text_) {
      result_.unprintableText = text_->unprintable();
      result_.binary = text_->guess();
    }
    if (reals_) result_.ieee = reals_->guess();
    return std::move(result_);
  }

 private:
  std::vector<ColumnCodec> subItems_;
  DateSurvey dates_;
  std::optional<TextSurvey> text_;
  std::optional<RealSurvey> reals_;
  FieldSurvey result_;
};

}  // namespace

void ValueTally::add(RecordNumber record, unsigned subItem, Bytes bytes, std::uint64_t times) {
  count += times;
  const auto isSame = [&](const ValueExample& example) { return sameBytes(example.bytes, bytes); };
  if (examples.size() < kMaxExamples && std::ranges::none_of(examples, isSame)) {
    examples.push_back({record, subItem, copyOf(bytes)});
  }
}

std::vector<FieldSurvey> surveySet(const Model& model, const DataSet& dataSet, Progress& progress) {
  const Set& set = dataSet.set();
  std::vector<FieldSurveyor> surveyors;
  surveyors.reserve(set.fields.size());
  for (std::size_t i = 0; i < set.fields.size(); ++i) surveyors.emplace_back(model, set, numberAt<FieldNumber>(i));

  ProgressTicker ticker(progress);
  for (SetScanner scanner(dataSet); scanner.next(); ticker.tick()) {
    for (FieldSurveyor& surveyor : surveyors) surveyor.add(scanner.record(), scanner.entry());
  }

  std::vector<FieldSurvey> results;
  results.reserve(surveyors.size());
  for (FieldSurveyor& surveyor : surveyors) results.push_back(surveyor.finish());
  return results;
}

}  // namespace tf
