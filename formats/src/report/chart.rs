//! The chart of products by value: labelled bars for a few classes, columns for many.

use std::fmt::{self, Formatter};
use std::ops::Range;

use fwa_model::Number;
use fwa_model::summary::{Class, Summary};

use super::text;
use crate::draw::cut;
use crate::wording::{magnitude, plural, share, short_count, short_value};

const MOST_BARS: usize = 14;
const MOST_COLUMNS: usize = 120;
const TICKS: usize = 5;

pub fn write(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    let classes = &summary.classes;
    let Some(all) = summary.products.as_deref() else {
        let note = "The products were not counted, so there is nothing to chart.";
        return writeln!(
            f,
            "<section id=chart><h2>Products by value</h2><p class=muted>{note}</p></section>"
        );
    };
    let part = |class: &Class| {
        class.products.as_deref().map_or(0.0, |count| 10f64.powf(magnitude(count) - magnitude(all)))
    };
    let label = |class: &Class| text(&cut(&short_value(&class.value), 36));
    let (columns, axis) = match (classes.len() > MOST_BARS).then(|| by_value(classes)).flatten() {
        Some(columns) => (columns, String::new()),
        None => by_rank(classes),
    };
    let parts: Vec<f64> =
        columns.iter().map(|c| classes[c.classes.clone()].iter().map(part).sum()).collect();
    let largest = parts.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    writeln!(f, "<section id=chart><h2>Products by value <small>Best first{axis}</small></h2>")?;
    if classes.len() <= MOST_BARS {
        writeln!(f, "<div class=bars>")?;
        for (rank, (class, part)) in classes.iter().zip(&parts).enumerate() {
            let (count, length) =
                (class.products.as_deref().unwrap_or("0"), 100.0 * part / largest);
            write!(f, "<div data-class={rank}><b>{}</b>", label(class))?;
            write!(f, r#"<span><i style="width:{length:.2}%"></i></span>"#)?;
            writeln!(
                f,
                "<em>{}</em><em>{}</em></div>",
                text(&short_count(count)),
                text(&share(count, all))
            )?;
        }
        return writeln!(f, "</div></section>");
    }
    writeln!(
        f,
        "<div class=scale>{:.1}% of all products</div><div class=columns>",
        100.0 * largest
    )?;
    for (column, part) in columns.iter().zip(&parts) {
        let (first, Some(last)) = (column.classes.start, column.classes.clone().last()) else {
            writeln!(f, "<div></div>")?;
            continue;
        };
        let until =
            if last > first { format!(" to {}", label(&classes[last])) } else { String::new() };
        let title = format!("{}{until}: {:.2}% of products", label(&classes[first]), 100.0 * part);
        write!(f, r#"<div data-class={first} data-last={last} title="{title}">"#)?;
        writeln!(f, r#"<i style="height:{:.2}%"></i></div>"#, 100.0 * part / largest)?;
    }
    f.write_str("</div><div class=ticks>")?;
    for tick in 0..TICKS {
        let Column { classes: held, from } = &columns[tick * (columns.len() - 1) / (TICKS - 1)];
        let shown = if tick + 1 == TICKS { held.clone().last() } else { held.clone().next() };
        write!(
            f,
            "<span>{}</span>",
            shown.map_or_else(|| rough(*from), |class| label(&classes[class]))
        )?;
    }
    writeln!(f, "</div></section>")
}

struct Column {
    classes: Range<usize>,
    /// The amount at which it starts; shown only if it has no class.
    from: f64,
}

/// Columns of equally many classes, and what to say of that.
fn by_rank(classes: &[Class]) -> (Vec<Column>, String) {
    let (count, each) = (classes.len(), classes.len().div_ceil(MOST_COLUMNS).max(1));
    let column = |first: usize| Column { classes: first..count.min(first + each), from: 0.0 };
    let axis = if count > MOST_BARS {
        format!(", {} a column", plural(each, "class", "classes"))
    } else {
        String::new()
    };
    ((0..count).step_by(each).map(column).collect(), axis)
}

/// Columns of equal width, if the values are amounts. An infinite one at either end gets its own.
fn by_value(classes: &[Class]) -> Option<Vec<Column>> {
    let amount = |class: &Class| {
        let number: Number = class.value.trim_start_matches(['>', '=', ' ']).parse().ok()?;
        Some(number.to_f64()).filter(|amount| amount.abs() < 1e300)
    };
    let amounts: Vec<_> = classes.iter().map(amount).collect();
    let (first, last) =
        (amounts.iter().position(Option::is_some)?, amounts.iter().rposition(Option::is_some)?);
    let finite = amounts[first..=last].iter().copied().collect::<Option<Vec<_>>>()?;
    let span = finite[finite.len() - 1] - finite[0];
    let mut width = span.abs() / (MOST_COLUMNS - 1) as f64;
    if finite.iter().all(|amount| amount.fract() == 0.0) {
        // Else some columns would hold more whole numbers than others.
        width = width.ceil();
    }
    if !width.is_normal() || classes.len() > finite.len() + 2 {
        return None;
    }
    let place = |amount: f64| ((amount - finite[0]).abs() / width) as usize;
    let start = |column| first + finite.partition_point(|&amount| place(amount) < column);
    let column = |at| Column {
        classes: start(at)..start(at + 1),
        from: finite[0] + at as f64 * width.copysign(span),
    };
    let own = |class| Column { classes: class..class + 1, from: 0.0 };
    let columns = (0..=place(finite[finite.len() - 1])).map(column);
    Some((0..first).map(own).chain(columns).chain((last + 1..classes.len()).map(own)).collect())
}

/// To six digits.
fn rough(amount: f64) -> String {
    let rounded = format!("{amount:.5e}");
    if (1e-4..1e9).contains(&amount.abs()) {
        rounded.parse().unwrap_or(amount).to_string()
    } else {
        rounded
    }
}
