#include "image/audit/survey/date_candidate.h"

#include "core/base/text.h"

namespace tf {
namespace {

using std::chrono::year;

constexpr year kLastLikelyYear{2069};

struct FormatFamily {
  DateShape shape;
  std::string_view names;
};
constexpr std::array<FormatFamily, 7> kFormatFamilies{{
    {DateShape::Unmistakable, "YYYYMMDD,MMDDYYYY,DDMMYYYY,YYYYMMDDHHMISS,YYYYMMDDHHMI,YYMMDDHHMISS,BINARY-YMD"},
    {DateShape::Unmistakable,
     "YYYY-MM-DD,YYYY/MM/DD,YYYY.MM.DD,MM/DD/YYYY,DD/MM/YYYY,MM-DD-YYYY,DD-MM-YYYY,DD.MM.YYYY,MM/DD/YY,DD/MM/YY,"
     "YY/MM/DD,DD-MON-YYYY,DD-MON-YY,DD MON YYYY,DDMONYYYY,DDMONYY,YYYY-MM-DD HH:MI:SS,YYYY-MM-DD HH:MI"},
    {DateShape::ShortDay,
     "YYMMDD,MMDDYY,DDMMYY,AAMMDD,MMDDAA,DDMMAA,YYY+1900MMDD,YYMMDDHHMI,MM-DD-YY,DD-MM-YY,YY-MM-DD,DD.MM.YY"},
    {DateShape::LongMonth, "YYYYMM,MMYYYY"},
    {DateShape::DenseDay, "YYYYDDD,CALENDAR,HPCALENDAR,PHDATE,PHDATE8,BINARY-YD"},
    {DateShape::Loose, "YYYY,YYDDD,YYMM,AAMM,MMYY"},
    {DateShape::Loose, "SECONDS-SINCE-1970,MICROSECONDS-SINCE-1970"},
}};

// Formats that count days or pack bits read every small number as a date in their first years, so those years
// are not believed.
year firstLikelyYearOf(const DateFormat& format) {
  if (std::holds_alternative<DateCount>(format.layout())) return year{1980};
  return std::holds_alternative<DateBits>(format.layout()) ? year{1902} : year{1880};
}

bool extendsAnOlderFormat(std::string_view name) {
  return name.find("AA") != std::string_view::npos || name == "PHDATE8" || name == "YYY+1900MMDD";
}

// A small number such as 101 would pass for 00-01-01.
bool isSmallNumber(const Cell& cell, DateShape shape) {
  if (cell.kind() != Cell::Kind::Integer) return cell.text().starts_with("00");
  const std::int64_t least = shape == DateShape::Loose ? 1'900 : 10'000;
  return cell.integer() > 0 && cell.integer() < least;
}

bool liesApart(const DateTime& first, const DateTime& last, std::chrono::months least) {
  return last.date.year() / last.date.month() - first.date.year() / first.date.month() >= least;
}

}  // namespace

DateCandidate::DateCandidate(const DateFormat& format, DateShape shape, const Encoding& encoding)
    : converter_(format, encoding),
      shape_(shape),
      firstLikelyYear_(firstLikelyYearOf(format)),
      needsNewCentury_(extendsAnOlderFormat(format.name())) {
  guess_.format = format.name();
  guess_.hasTime = format.hasTime();
}

void DateCandidate::add(const ValueRun& run, const Cell& cell) {
  const DateReading reading = cell.isNull() ? DateReading{} : converter_.read(cell);
  if (reading.outcome == DateOutcome::NoDate) {
    guess_.noDate += run.length;
  } else if (reading.outcome == DateOutcome::Date) {
    addDate(reading.moment, run.length);
    if (isSmallNumber(cell, shape_)) smallNumbers_ += run.length;

  } else {
    guess_.misfits.add(run.first.record, run.first.subItem, run.first.bytes, run.length);
    unlikely_ += run.length;
    ++unlikelyRuns_;
  }
}

void DateCandidate::addDate(const DateTime& moment, std::uint64_t times) {
  if (guess_.fits == 0 || moment < guess_.earliest) guess_.earliest = moment;
  if (guess_.fits == 0 || guess_.latest < moment) guess_.latest = moment;
  guess_.fits += times;
  // 9999-12-31 and its like stand for "never", which is evidence neither way.
  const bool isLastDay = moment.date.month() / moment.date.day() == std::chrono::December / 31;
  if (moment.date.year() > kLastLikelyYear && isLastDay && int{moment.date.year()} % 100 == 99) return;
  if (moment.date.year() < firstLikelyYear_ || moment.date.year() > kLastLikelyYear) {
    unlikely_ += times;
    ++unlikelyRuns_;
    return;
  }
  if (likely_ == 0 || moment < first_) first_ = moment;
  if (likely_ == 0 || last_ < moment) last_ = moment;
  likely_ += times;
  ++likelyRuns_;
  months_[unsigned{moment.date.month()}] = true;
  days_[unsigned{moment.date.day()}] = true;
}

// This tells dates from counters and codes. A counter that runs past the end of a month stops being a date, and a
// code takes few values, or none above 12.
bool DateCandidate::variesLikeDates() const {
  using std::chrono::months;
  const bool hasLateDays = (days_ >> 21).any();
  switch (shape_) {
    case DateShape::Unmistakable: return liesApart(first_, last_, months{1}) && days_.count() + months_.count() >= 5;
    case DateShape::ShortDay: return months_.count() >= 3 && days_.count() >= 8 && hasLateDays;
    case DateShape::LongMonth: return months_.count() >= 10 && liesApart(first_, last_, months{12});
    case DateShape::DenseDay:
      return months_.count() == 12 && days_.count() >= 28 && liesApart(first_, last_, months{18});
    case DateShape::Loose: break;
  }
  return false;
}

bool DateCandidate::couldBeSmallNumbers() const { return 10 * smallNumbers_ >= 9 * likely_; }

bool DateCandidate::isConvincing(bool namedLikeDate) const {
  if (likely_ == 0 || (needsNewCentury_ && last_.date.year() < year{2000})) return false;
  const auto fitsPercent = [&](std::uint64_t percent) {
    return 100 * likely_ >= percent * (likely_ + unlikely_) &&
           100 * likelyRuns_ >= (percent - 10) * (likelyRuns_ + unlikelyRuns_);
  };
  const bool isTelling = shape_ == DateShape::Unmistakable || shape_ == DateShape::ShortDay;
  if (!isTelling && last_.date.year() < year{1970}) return false;
  if (!namedLikeDate) {
    return fitsPercent(shape_ == DateShape::DenseDay ? 99 : 90) && variesLikeDates() && !couldBeSmallNumbers();
  }
  if (couldBeSmallNumbers() && !variesLikeDates()) return false;
  return isTelling ? fitsPercent(60) : fitsPercent(90) && first_ < last_;
}

std::tuple<std::uint64_t, bool, int> DateCandidate::rank() const {
  const bool varies = variesLikeDates();
  const bool swappable = varies && shape_ != DateShape::DenseDay;
  return {likely_, varies, swappable ? int{first_.date.year()} - int{last_.date.year()} : 0};
}

std::vector<DateCandidate> dateCandidatesFor(const Encoding& encoding) {
  std::vector<DateCandidate> candidates;
  for (const FormatFamily& family : kFormatFamilies) {
    for (const std::string_view name : split(family.names, ',')) {
      const DateFormat format = DateFormat::parse(name);
      // In two halfwords, HPCALENDAR reads whatever CALENDAR does.
      if (name == "CALENDAR" && encoding.bytes() > kHalfword) continue;
      if (format.suits(encoding)) candidates.emplace_back(format, family.shape, encoding);
    }
  }
  return candidates;
}

}  // namespace tf
