//! A table as spreadsheets save it.

use csv::{ReaderBuilder, StringRecord};
use fwa_model::syntax::{composed, excerpt};
use fwa_model::{Error, FeatureModel, Guard, Result};

use super::Row;
use super::numbers::Notation;
use crate::text::Source;

const COLUMNS: [&str; 5] = ["source", "action", "target", "guard", "weight"];
const GUARD: usize = 3;
const WEIGHT: usize = 4;
const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows may stand above the header.
const MAX_TITLE_ROWS: usize = 100;

struct Header {
    at: usize,
    separator: u8,
    names: Vec<String>,
    /// Where each of [`COLUMNS`] stands.
    columns: [Option<usize>; 5],
}

pub(super) fn rows(source: &Source, features: &FeatureModel) -> Result<Vec<Row>> {
    let header = Header::find(source)?;
    header.check().map_err(|error| source.at(header.at, error))?;
    let mut rows = Vec::new();
    for (at, record) in records(source, header.separator).filter(|(at, _)| *at > header.at) {
        rows.extend(header.row(at, &record, features).map_err(|error| source.at(at, error))?);
    }
    if header.width() == 1 && rows.len() > 1 {
        let cause =
            "with no `source`, `action`, `target` or `guard` column, only the last row would count";
        return Err(source.at(header.at, Error::input(cause)));
    }
    let notation =
        Notation::of(rows.iter().map(|row| row.weight.as_str()), header.separator == b';');
    for row in &mut rows {
        row.weight = notation.plain(&row.weight).map_err(|error| source.at(row.at, error))?;
    }
    Ok(rows)
}

/// Each record with its place. Rows may differ in length, so reading a string cannot fail.
fn records(source: &Source, separator: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let bytes = source.text.as_bytes();
    let reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(bytes);
    reader.into_records().map_while(Result::ok).map(|record| {
        // A record's position lies before the empty lines above it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        (start + bytes[start..].iter().take_while(|&&byte| byte == b'\n').count(), record)
    })
}

/// After a space, the CSV reader takes quotes for text.
fn unquoted(cell: &str) -> &str {
    let inner = || cell.trim().strip_prefix('"')?.strip_suffix('"');
    inner().filter(|inner| cell.starts_with(' ') && !inner.contains('"')).unwrap_or(cell).trim()
}

impl Header {
    /// The first row that names `weight` and another column, or failing that `weight` alone.
    fn find(source: &Source) -> Result<Self> {
        let candidates = SEPARATORS.into_iter().flat_map(|separator| {
            records(source, separator).take(MAX_TITLE_ROWS + 1).map(move |(at, record)| {
                let names: Vec<_> =
                    record.iter().map(|cell| unquoted(cell).to_lowercase()).collect();
                let columns = COLUMNS.map(|column| names.iter().position(|name| name == column));
                Self { at, separator, names, columns }
            })
        });
        (candidates.filter(|header| header.columns[WEIGHT].is_some()))
            .min_by_key(|header| (header.width() == 1, header.at))
            .ok_or_else(|| {
                source.whole(Error::input(
                    "no header row names a `weight` column; the others are `source`, `action`, `target` and `guard`",
                ))
            })
    }

    fn width(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    /// Other columns are ignored, but ignoring a misspelt one would make its rows match too much.
    fn check(&self) -> Result<()> {
        for (column, place) in COLUMNS.iter().zip(self.columns) {
            if self.names.iter().filter(|name| name == column).count() > 1 {
                return Err(Error::input(format!("two columns are named `{column}`")));
            }
            let near = |name: &&String| name.len() < 10 && strsim::osa_distance(name, column) == 1;
            if let (None, Some(name)) = (place, self.names.iter().find(near)) {
                return Err(Error::input(format!(
                    "unknown column `{name}`; did you mean `{column}`?"
                )));
            }
        }
        Ok(())
    }

    fn row(
        &self,
        at: usize,
        record: &StringRecord,
        features: &FeatureModel,
    ) -> Result<Option<Row>> {
        let cell = |index: usize| record.get(index).map_or("", unquoted);
        let cells = self.columns.map(|column| column.map_or("", cell));
        let is_comment = cell(0).starts_with('#') && cells[WEIGHT].is_empty();
        let repeats_header = cells[WEIGHT].eq_ignore_ascii_case("weight");
        if cells == [""; 5] || is_comment || repeats_header {
            return Ok(None);
        }
        let after_weight = self.columns[WEIGHT].map_or("", |column| cell(column + 1));
        let split_number = self.separator == b',' && after_weight.parse::<u64>().is_ok();
        let last_named = self.names.iter().rposition(|name| !name.is_empty());
        let overflows = (self.names.len()..record.len()).any(|index| !cell(index).is_empty());
        if overflows
            || split_number
                && (record.len() > self.names.len() || last_named == self.columns[WEIGHT])
        {
            return Err(Error::input(format!(
                "this row has more cells than the header; put a cell that holds a `{}` in quotes",
                char::from(self.separator).escape_default()
            )));
        }
        if let Some(open) = record.iter().find(|cell| cell.contains('\n') && self.swallows(cell)) {
            return Err(Error::input(format!(
                "a quote before `{}` is not closed on its row",
                excerpt(open)
            )));
        }
        if cells[WEIGHT].is_empty() {
            return Err(Error::input("this row has no weight"));
        }
        let guard = match cells[GUARD] {
            "" => Guard::TRUE,
            // Saving strips the quotes that a name like "Fast Charge" needs in a guard.
            text => features
                .guard(text)
                .or_else(|error| features.find(text).map(Guard::from).ok_or(error))?,
        };
        let key = [0, 1, 2].map(|column| composed(cells[column]).into());
        Ok(Some(Row { at, key, guard, weight: cells[WEIGHT].into() }))
    }

    /// Whether the later lines of a cell look like rows of the table, and not like a long note.
    fn swallows(&self, cell: &str) -> bool {
        cell.lines().skip(1).any(|line| {
            let cells: Vec<_> = line.split(char::from(self.separator)).collect();
            let weight = self.columns[WEIGHT].and_then(|column| cells.get(column));
            cells.len() == self.names.len()
                && weight
                    .is_some_and(|weight| weight.trim().replace(',', ".").parse::<f64>().is_ok())
        })
    }
}
