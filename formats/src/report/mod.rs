//! Writes a result as one HTML page that needs no network.
//!
//! Everything but sorting and the feature switches is plain HTML and SVG, made here.

mod chart;
mod data;
mod graph;
mod layout;

use std::fmt::{self, Display, Formatter};

use fwa_model::summary::Summary;
use fwa_model::syntax::quoted;
use fwa_model::{Automaton, Feature, Run};

use crate::draw::cut;
use crate::wording::{harmless, magnitude, plural, share, short_count, short_value};

const MOST_STATES_DRAWN: usize = 40;
const MOST_TRANSITIONS_DRAWN: usize = 70;
const MOST_CLASSES_LISTED: usize = 5000;
/// Beyond this many features, those that no guard mentions are folded away.
const MOST_SWITCHES_SHOWN: usize = 30;
const LONGEST_GUARD_SHOWN: usize = 140;

/// A result that prints as a page: a chart of products by value, the sortable classes, the
/// features that matter, the automaton if it is small, and switches that show a product's value.
///
/// The switches need the summary to have its [`diagram`](Summary::diagram).
#[derive(Debug)]
pub struct Report<'a> {
    title: &'a str,
    automaton: Automaton<String>,
    summary: &'a Summary,
    remarks: Vec<String>,
    features: Vec<FeatureRow>,
    runs: Vec<Option<Run>>,
}

#[derive(Debug)]
struct FeatureRow {
    name: String,
    verdict: String,
    ranges: [Option<[String; 2]>; 2],
}

impl<'a> Report<'a> {
    /// The page on an automaton and its result.
    pub fn new<K: Display>(title: &'a str, automaton: &Automaton<K>, summary: &'a Summary) -> Self {
        let automaton = automaton.map_weights(K::to_string);
        Self {
            title,
            automaton,
            summary,
            remarks: Vec::new(),
            features: Vec::new(),
            runs: Vec::new(),
        }
    }

    /// Adds a remark under the title.
    pub fn describe(&mut self, remark: &str) {
        self.remarks.push(remark.into());
    }

    /// Lists a feature that matters: how, and the best and worst value with and without it.
    pub fn add_feature(
        &mut self,
        name: &str,
        verdict: &str,
        with: Option<[String; 2]>,
        without: Option<[String; 2]>,
    ) {
        self.features.push(FeatureRow {
            name: name.into(),
            verdict: verdict.into(),
            ranges: [with, without],
        });
    }

    /// Whether the automaton is small enough to be drawn.
    pub fn draws_automaton(&self) -> bool {
        self.automaton.states().len() <= MOST_STATES_DRAWN
            && self.automaton.transitions().len() <= MOST_TRANSITIONS_DRAWN
    }

    /// Gives each class a witness, to mark in the drawing.
    pub fn mark(&mut self, runs: Vec<Option<Run>>) {
        self.runs = runs;
    }

    fn header(&self, f: &mut Formatter) -> fmt::Result {
        let size = [
            plural(self.automaton.states().len(), "state", "states"),
            plural(self.automaton.transitions().len(), "transition", "transitions"),
            plural(self.automaton.features().features().len(), "feature", "features"),
        ];
        let remarks = [&self.remarks[..], &size].concat().join(" · ");
        writeln!(f, "<header><h1>{}</h1><p>{}</p></header>", text(self.title), text(&remarks))?;
        let classes = &self.summary.classes;
        let [best, worst] = [classes.first(), classes.last()].map(|class| {
            class.map(|class| cut(&short_value(&class.value), 60)).unwrap_or_default()
        });
        let products = self.summary.products.as_deref().map_or("not counted".into(), short_count);
        f.write_str("<dl class=tiles>")?;
        let tiles = [
            ("Products", products),
            ("Classes", classes.len().to_string()),
            ("Best", best),
            ("Worst", worst),
        ];
        for (name, figure) in tiles {
            write!(f, "<div><dt>{name}</dt><dd>{}</dd></div>", text(&figure))?;
        }
        writeln!(f, "</dl>")
    }

    fn switches(&self, f: &mut Formatter) -> fmt::Result {
        let (features, mentioned) = (self.automaton.features(), self.automaton.mentioned());
        let few = features.features().len() <= MOST_SWITCHES_SHOWN;
        let (shown, folded): (Vec<_>, Vec<_>) = features
            .features()
            .partition(|feature| few || mentioned.binary_search(feature).is_ok());
        let list = |f: &mut Formatter, listed: &[Feature]| {
            f.write_str("<div class=switches>")?;
            for &feature in listed {
                let (index, name) = (feature.index(), text(features.name(feature)));
                write!(f, "<label><input type=checkbox role=switch value={index}>{name}</label>")?;
            }
            writeln!(f, "</div>")
        };
        writeln!(f, "<section id=try><h2>Try a product</h2>")?;
        writeln!(f, "<output aria-live=polite><b id=value></b><span id=reason></span></output>")?;
        writeln!(f, "<noscript>The switches need JavaScript.</noscript>")?;
        list(f, &shown)?;
        if !folded.is_empty() {
            let count = plural(folded.len(), "feature", "features");
            write!(f, "<details><summary>{count} that no guard mentions</summary>")?;
            list(f, &folded)?;
            writeln!(f, "</details>")?;
        }
        writeln!(f, "</section>")
    }

    fn classes(&self, f: &mut Formatter) -> fmt::Result {
        let classes = &self.summary.classes;
        writeln!(
            f,
            "<section id=classes><h2>Classes <small>Choose a row to try its example</small></h2>"
        )?;
        table_head(f, &[("Value", true), ("Products", true), ("Share", true), ("Guard", false)])?;
        for (rank, class) in classes.iter().enumerate().take(MOST_CLASSES_LISTED) {
            let (exact, value) = (text(&class.value), text(&short_value(&class.value)));
            write!(
                f,
                r#"<tr tabindex=0 data-class={rank}><td class="figure value" data-key={rank} title="{exact}">{value}"#
            )?;
            match class.products.as_deref().zip(self.summary.products.as_deref()) {
                Some((count, all)) => {
                    let key = magnitude(count);
                    write!(
                        f,
                        r#"<td class=figure data-key="{key:.12}" title="{}">{}"#,
                        text(count),
                        text(&short_count(count))
                    )?;
                    write!(
                        f,
                        r#"<td class=figure data-key="{key:.12}">{}"#,
                        text(&share(count, all))
                    )?;
                }
                None => f.write_str("<td class=figure>–<td class=figure>–")?,
            }
            match &class.guard {
                Some(guard) if guard.chars().count() > LONGEST_GUARD_SHOWN => {
                    let (start, whole) = (text(&cut(guard, LONGEST_GUARD_SHOWN / 2)), text(guard));
                    writeln!(
                        f,
                        "<td class=guard><details><summary>{start}</summary>{whole}</details>"
                    )?;
                }
                Some(guard) => writeln!(f, "<td class=guard>{}", text(guard))?,
                None => {
                    let names: Vec<_> = class.example.iter().map(|name| quoted(name)).collect();
                    let example = text(&cut(&names.join(", "), LONGEST_GUARD_SHOWN / 2));
                    writeln!(
                        f,
                        r#"<td class="guard muted">too long to write; e.g. {{{example}}}"#
                    )?;
                }
            }
        }
        writeln!(f, "</table></div>")?;
        if classes.len() > MOST_CLASSES_LISTED {
            writeln!(
                f,
                "<p class=muted>These are the best {MOST_CLASSES_LISTED} of {}.</p>",
                classes.len()
            )?;
        }
        writeln!(f, "</section>")
    }

    fn features(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "<section id=features><h2>Features that matter</h2>")?;
        if self.features.is_empty() {
            return writeln!(f, "<p class=muted>No feature changes the value.</p></section>");
        }
        let ranks: rustc_hash::FxHashMap<_, _> = self
            .summary
            .classes
            .iter()
            .enumerate()
            .map(|(rank, class)| (&class.value, rank))
            .collect();
        let figures =
            ["Best with", "Worst with", "Best without", "Worst without"].map(|name| (name, true));
        table_head(f, &[&[("Feature", false), ("Matters", false)], &figures[..]].concat())?;
        for row in &self.features {
            write!(
                f,
                "<tr><td class=name>{}<td class=muted>{}",
                text(&row.name),
                text(&row.verdict)
            )?;
            for value in
                row.ranges.iter().flat_map(|range| [0, 1].map(|end| Some(&range.as_ref()?[end])))
            {
                let rank = value.and_then(|value| ranks.get(value)).unwrap_or(&0);
                let shown = value.map_or("–".into(), |value| text(&short_value(value)));
                write!(f, "<td class=figure data-key={rank}>{shown}")?;
            }
            writeln!(f)?;
        }
        writeln!(f, "</table></div></section>")
    }
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
        writeln!(f, "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>")?;
        writeln!(f, r#"<meta http-equiv=Content-Security-Policy content="{policy}">"#)?;
        writeln!(f, r#"<meta name=viewport content="width=device-width, initial-scale=1">"#)?;
        writeln!(
            f,
            "<title>{}</title>\n<style>\n{}</style>",
            text(self.title),
            include_str!("page.css")
        )?;
        self.header(f)?;
        writeln!(f, "<main><div class=wide>")?;
        chart::write(f, self.summary)?;
        self.classes(f)?;
        self.features(f)?;
        writeln!(f, "</div><div class=side>")?;
        if self.summary.diagram.is_some() {
            self.switches(f)?;
        }
        writeln!(f, "<section id=automaton><h2>Automaton <small id=legend></small></h2>")?;
        if self.draws_automaton() {
            graph::write(f, &self.automaton)?;
        } else {
            writeln!(
                f,
                "<p class=muted>Too large to read here. <code>fwa draw</code> writes it for Graphviz.</p>"
            )?;
        }
        writeln!(f, "</section></div></main>")?;
        writeln!(f, "<script id=data type=application/json>{}</script>", data::json(self))?;
        writeln!(f, "<script type=module>\n{}</script>\n</html>", include_str!("page.js"))
    }
}

/// Opens a sortable table. Each column says whether it holds figures.
fn table_head(f: &mut Formatter, columns: &[(&str, bool)]) -> fmt::Result {
    f.write_str("<div class=scroll><table><thead><tr>")?;
    for (name, is_figure) in columns {
        write!(f, "<th{}><button>{name}</button>", if *is_figure { " class=figure" } else { "" })?;
    }
    writeln!(f, "<tbody>")
}

/// Text that stays text, in an element or in a quoted attribute.
fn text(raw: &str) -> String {
    quick_xml::escape::escape(harmless(raw)).into()
}
