#include "image/audit/page/page.h"

#include <algorithm>

#include "core/base/clock.h"
#include "core/base/text.h"
#include "image/audit/analysis/analysis_output.h"
#include "image/audit/analysis/figures.h"
#include "image/audit/analysis/report_tables.h"
#include "image/audit/page/drawings.h"
#include "image/audit/page/markup.h"

namespace tf::analysis {
namespace {

// With `tones`, a style class for each row, the first column is a coloured tag.
Markup tableMarkup(const ReportTable& table, const std::vector<std::string>& tones = {});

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

constexpr std::size_t kOpenPanels = 2;
constexpr std::size_t kOpenHistograms = 10;

// Shows the first `open` figures, and puts the rest behind a fold that the reader can open.
Markup gallery(const std::vector<Markup>& figures, std::string_view style, std::size_t open, std::string_view noun) {
  Markup shown;
  Markup folded;
  for (std::size_t i = 0; i < figures.size(); ++i) (i < open ? shown : folded) += figures[i];
  Markup all = Markup::of(R"(<div class="{}">{}</div>)", style, shown);
  if (figures.size() > open) {
    all += Markup::of(R"(<details><summary>Show {}</summary><div class="{}">{}</div></details>)",
                      counted(figures.size() - open, fmt::format("more {}", noun)), style, folded);
  }
  return all;
}

class PageWriter {
 public:
  PageWriter(const Analysis& analysis, const Findings& findings) : analysis_(analysis), findings_(findings) {}

  std::string write() {
    addFindings();
    addDiagram();
    if (analysis_.has(Report::Chains)) addChains();
    if (analysis_.has(Report::Counts)) addTable(countTable(analysis_));
    if (analysis_.has(Report::Assessment)) addAssessment();
    if (analysis_.has(Report::Space)) addTable(spaceTable(analysis_));
    return Markup::of(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}: TurboFerry analysis</title><style>{}</style></head>
<body>{}
<div class="tiles">{}</div><nav>{}</nav>
<main>{}</main>
<footer><p>Written by TurboFerry's otanalyzer. Keys and examples on this page are real data.</p></footer></body></html>
)",
                      analysis_.database, Markup::styleSheet(), header(), tiles(), links_, sections_)
        .html();
  }

 private:
  [[nodiscard]] Markup header() const {
    const Verdict verdict = judge(analysis_, findings_);
    Markup reasons;
    for (const std::string& reason : verdict.reasons) reasons += Markup::of("<li>{}</li>", reason);
    std::vector<std::string> facts;
    if (!analysis_.source.empty()) facts.push_back("Source " + analysis_.source);
    facts.push_back(analysis_.target.empty() ? "Planned for " + analysis_.dialect : "Target " + analysis_.target);
    facts.push_back(localTimeNow("%Y-%m-%d %H:%M"));
    return Markup::of(R"(<header class="{}"><h1>{}</h1><ul>{}</ul><p>{}</p></header>)",
                      kStandingNames.of(verdict.standing), verdict.headline, reasons, join(facts, " · "));
  }

  [[nodiscard]] Markup tiles() const {
    Markup tiles;
    const auto add = [&](std::uint64_t figure, std::string (*show)(std::uint64_t), std::string_view label) {
      tiles += Markup::of("<div><strong>{}</strong>{}</div>", show(figure), label);
    };
    const auto sum = [](const auto& range, auto part) {
      std::uint64_t total = 0;
      for (const auto& element : range) total += part(element);
      return total;
    };
    add(analysis_.model.sets.size(), grouped, "Sets");
    add(sum(analysis_.model.sets, [](const Set& set) { return set.paths.size(); }), grouped, "Paths");
    if (!analysis_.entries.empty())
      add(sum(analysis_.entries, [](const auto& set) { return set.second; }), grouped, "Entries");
    if (analysis_.has(Report::Assessment))
      add(sum(analysis_.assessment.sizes, [](const SetSize& size) { return size.fileBytes; }), byteSize,
          "Source files");
    if (analysis_.has(Report::Space)) {
      add(sum(analysis_.space, [](const TableSpace& space) { return space.dataBytes + space.indexBytes; }), byteSize,
          analysis_.target.empty() ? "In SQL, estimated" : "In SQL");
    }
    if (analysis_.has(Report::Assessment) || analysis_.has(Report::Counts))
      add(findings_.count(Severity::Fault), grouped, "Faults");
    return tiles;
  }

  void addSection(std::string_view title, std::string_view note, const Markup& body) {
    const std::string anchor = replaceAll(lowerCase(title), " ", "-");
    links_ += Markup::of(R"(<a href="#{}">{}</a>)", anchor, title);
    sections_ += Markup::of("<section id=\"{}\"><h2>{}</h2><p>{}</p>\n{}</section>\n", anchor, title, note, body);
  }

  void addTable(const ReportTable& table, const std::vector<std::string>& tones = {}) {
    addSection(table.title, table.note, tableMarkup(table, tones));
  }

  void addFindings() {
    const ReportTable table = findingTable(findings_);
    std::vector<std::string> severities;
    for (const ReportTable::Cells& row : table.rows) severities.push_back(row[0]);
    if (!table.rows.empty()) addTable(table, severities);
  }

  void addDiagram() {
    const std::vector<Markup> panels = drawDiagram(analysis_, findings_);
    std::string note =
        "Masters, on the left, hold keys. Each line is a path to a detail; the heavy one is its primary path.";
    if (panels.size() > 1) note += " A master appears in each panel that uses it.";
    if (findings_.count(Severity::Fault) > 0) note += " Red marks a set with a fault.";
    addSection("Structure", note, gallery(panels, "panels", kOpenPanels, "panel"));
  }

  void addChains() {
    std::vector<PathChains> paths = analysis_.chains;
    std::stable_sort(paths.begin(), paths.end(),
                     [](const PathChains& a, const PathChains& b) { return a.lengths.longest > b.lengths.longest; });
    std::vector<Markup> charts;
    for (const PathChains& path : paths) {
      if (path.lengths.chains > 0) charts.push_back(drawHistogram(analysis_, path));
    }
    const ReportTable table = chainTable(analysis_);
    Markup body = gallery(charts, "cards", kOpenHistograms, "path");
    if (!paths.empty())
      body += Markup::of("<details><summary>Show the figures</summary>{}</details>", tableMarkup(table));
    addSection(table.title,
               table.note + (charts.empty() ? "" : " Bars count chains by length; paths with the longest come first."),
               body);
  }

  void addAssessment() {
    std::vector<std::string> tones;
    for (const ItemFinding& item : analysis_.assessment.items)
      tones.emplace_back(item.needsReview() ? "review" : "note");
    addTable(itemTable(analysis_), tones);
    addTable(sizeTable(analysis_));
    addTable(renameTable(analysis_, Detail::Brief));
    addTable(fallbackTable(analysis_));
    addTable(accessTable(analysis_, Detail::Brief));
  }

  const Analysis& analysis_;
  const Findings& findings_;
  Markup links_;
  Markup sections_;
};

}  // namespace

std::string formatPage(const Analysis& analysis, const Findings& findings) {
  return PageWriter(analysis, findings).write();
}

}  // namespace tf::analysis
