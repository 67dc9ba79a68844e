//! The chart of products by value: labelled bars for a few classes, columns for many.

use std::fmt::{self, Formatter};

use fwa_model::summary::{Class, Summary};

use super::text;
use crate::draw::cut;
use crate::wording::{magnitude, share, short_count, short_value};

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
    let each = classes.len().div_ceil(MOST_COLUMNS).max(1);
    let parts: Vec<f64> = classes.chunks(each).map(|group| group.iter().map(part).sum()).collect();
    let largest = parts.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let label = |class: &Class| text(&cut(&short_value(&class.value), 36));
    let grouping = if each > 1 { format!(", {each} classes a column") } else { String::new() };
    writeln!(
        f,
        "<section id=chart><h2>Products by value <small>Best first{grouping}</small></h2>"
    )?;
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
    for (index, (group, part)) in classes.chunks(each).zip(&parts).enumerate() {
        let (first, last) = (index * each, index * each + group.len() - 1);
        let until =
            if last > first { format!(" to {}", label(&classes[last])) } else { String::new() };
        let title = format!("{}{until}: {:.2}% of products", label(&group[0]), 100.0 * part);
        write!(f, r#"<div data-class={first} data-last={last} title="{title}">"#)?;
        writeln!(f, r#"<i style="height:{:.2}%"></i></div>"#, 100.0 * part / largest)?;
    }
    f.write_str("</div><div class=ticks>")?;
    for tick in 0..TICKS {
        write!(f, "<span>{}</span>", label(&classes[tick * (classes.len() - 1) / (TICKS - 1)]))?;
    }
    writeln!(f, "</div></section>")
}
