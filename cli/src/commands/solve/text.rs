//! A result for a person.

use fwa_formats::wording::{harmless, plural, share};
use fwa_model::summary::{Class, Decision, Group, Summary, Verdict};
use fwa_model::syntax::quoted;

use crate::show::{Align, BAD, BOLD, GOOD, Look, PLAIN, Table, witness};

pub fn result(summary: &Summary, title: &str, note: Option<String>, look: Look) -> String {
    let total = summary.products.as_deref();
    let products = look.products(total);
    let mut text;
    if summary.states.is_empty() {
        let count = plural(summary.classes.len(), "class", "classes");
        text = look.heading(&format!("{title}: {products} in {count}"), note);
        let mut table = Table::of_products(look, &[("value", Align::Right)], total);
        for class in &summary.classes {
            table.products(vec![(BOLD, look.value(&class.value))], &class.into());
        }
        text += &(table.finish() + &details("", &summary.classes, &summary.diagram, look));
    } else {
        text = look.heading(&format!("{title}: {products}, from each state"), note);
        let columns = [("state", Align::Left), ("value", Align::Right)];
        let (mut table, mut rest) = (Table::of_products(look, &columns, total), String::new());
        for from in &summary.states {
            let mut name = quoted(&from.state).into_owned();
            rest += &details(&format!(" from {name}"), &from.classes, &from.diagram, look);
            for class in &from.classes {
                let cells =
                    vec![(PLAIN, std::mem::take(&mut name)), (BOLD, look.value(&class.value))];
                table.products(cells, &class.into());
            }
        }
        text += &(table.finish() + &rest);
    }
    let lists = summary.states.iter().map(|from| &from.classes).chain([&summary.classes]);
    if lists
        .flat_map(|classes| classes.windows(2))
        .any(|pair| look.value(&pair[0].value) == look.value(&pair[1].value))
    {
        text += "\nSome values differ only beyond these digits; --full shows them all.\n";
    }
    text.extend(summary.expect.iter().map(|expected| verdict(expected, total, look)));
    text
}

/// The witnesses and the diagram, where there are any.
fn details(
    from: &str,
    classes: &[Class],
    diagram: &Option<Vec<Decision<String>>>,
    look: Look,
) -> String {
    let mut text = String::new();
    for (class, run) in classes.iter().filter_map(|class| Some((class, class.witness.as_ref()?))) {
        let (value, example) = (look.value(&class.value), look.example(&class.example));
        let heading = look.paint(BOLD, &harmless(&format!("{value}{from} for {example}")));
        text += &format!("\n{heading}\n{}", witness::block(run, class.value == "inf"));
    }
    if let Some(rows) = diagram {
        let heading = format!("Decisions{from}, starting at the last row");
        let columns = [("row", Align::Right), ("decision", Align::Left)];
        let mut table = Table::new(look, &columns);
        for (place, row) in rows.iter().enumerate() {
            let decision = match row {
                Decision::Leaf { class: Some(class) } => look.value(&classes[*class].value),
                Decision::Leaf { class: None } => "no valid product".into(),
                Decision::Test { feature, without, with } => {
                    format!("if {} row {with}, else row {without}", quoted(feature))
                }
            };
            table.row(vec![(PLAIN, place.to_string()), (PLAIN, decision)]);
        }
        text += &format!("\n{}\n{}", look.paint(BOLD, &harmless(&heading)), table.finish());
    }
    text
}

fn verdict(verdict: &Verdict, total: Option<&str>, look: Look) -> String {
    let comparison = &verdict.comparison;
    let Some(Group { guard, products, example, .. }) = &verdict.failing else {
        return format!("\n{}: {comparison} for every product\n", look.paint(GOOD, "ok"));
    };
    let part = products.as_deref().zip(total).map(|(part, all)| format!(" ({})", share(part, all)));
    let failing = look.products(products.as_deref()) + &part.unwrap_or_default();
    format!(
        "\n{}: not {comparison} for {failing}\n  guard    {}  example  {}",
        look.paint(BAD, "FAILED"),
        look.paragraph(guard.as_deref().unwrap_or("(too long to write)"), 11),
        look.paragraph(&look.example(example), 11),
    )
}
