#include "image/audit/page/table_markup.h"

#include "core/base/text.h"

namespace tf::analysis {
namespace {

// A name must not break at its hyphen, and a sentence must be able to.
constexpr std::size_t kLongestUnbroken = 22;
constexpr std::size_t kRowsInView = 18;

Markup cellMarkup(const std::string& text, bool isFigure) {
  if (isFigure) return Markup::of(R"(<td class="figure">{}</td>)", text);
  if (text.size() <= kLongestUnbroken && text.find('\n') == std::string::npos)
    return Markup::of(R"(<td class="short">{}</td>)", text);
  Markup lines;
  for (const std::string_view line : split(text, '\n')) lines += Markup::of("<div>{}</div>", line);
  return Markup::of("<td>{}</td>", lines);
}

Markup rowMarkup(const ReportTable& table, const ReportTable::Cells& cells, std::string_view tone) {
  Markup row;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    row += i == 0 && !tone.empty()
               ? Markup::of(R"(<td class="short"><span class="tag {}">{}</span></td>)", tone, cells[i])
               : cellMarkup(cells[i], i >= table.wordColumns);
  }
  return Markup::of("<tr>{}</tr>\n", row);
}

}  // namespace

Markup tableMarkup(const ReportTable& table, const std::vector<std::string>& tones) {
  if (table.rows.empty()) return {};
  Markup headings;
  for (std::size_t i = 0; i < table.headings.size(); ++i)
    headings += Markup::of(R"(<th class="{}">{}</th>)", i < table.wordColumns ? "short" : "figure", table.headings[i]);
  Markup rows;
  for (std::size_t i = 0; i < table.rows.size(); ++i)
    rows += rowMarkup(table, table.rows[i], tones.empty() ? "" : tones[i]);
  const Markup total =
      table.total.empty() ? Markup() : Markup::of("<tfoot>{}</tfoot>", rowMarkup(table, table.total, ""));
  return Markup::of(
      R"(<div class="scroll" tabindex="0"><table><thead><tr>{}</tr></thead><tbody>{}</tbody>{}</table></div>{})",
      headings, rows, total,
      table.rows.size() > kRowsInView
          ? Markup::of(R"(<p class="cue">{} rows; the table scrolls.</p>)", table.rows.size())
          : Markup());
}

}  // namespace tf::analysis
