//! Writes `.fwa`.

use std::fmt::{self, Display, Formatter};

use fwa_model::syntax::quoted;
use fwa_model::{Automaton, Guard, State, Weight};

const LINE_WIDTH: usize = 100;

/// The automaton as a `.fwa` file that needs no other. Reading it back gives the same features,
/// states and transitions, in the same order.
pub fn write_fwa<K: Weight>(automaton: &Automaton<K>) -> String {
    fmt::from_fn(|f| write(f, automaton)).to_string()
}

fn write<K: Weight>(f: &mut Formatter, automaton: &Automaton<K>) -> fmt::Result {
    let features = automaton.features();
    let name = |state: State| automaton.name(state);
    writeln!(f, "semiring {}", K::NAME)?;
    list(f, "features", features.features().map(|feature| features.name(feature)))?;
    for constraint in features.constraints() {
        writeln!(f, "require {}", constraint.display(features))?;
    }
    if !order_is_implied(automaton) {
        list(f, "states", automaton.states().map(name))?;
    }
    if automaton.initial().is_empty() {
        writeln!(f, "initial")?;
    }
    list(f, "initial", automaton.initial().iter().copied().map(name))?;
    list(f, "accepting", automaton.accepting().iter().copied().map(name))?;
    writeln!(f)?;
    for transition in automaton.transitions() {
        write!(
            f,
            "{} -> {}",
            quoted(name(transition.source())),
            quoted(name(transition.target()))
        )?;
        let (action, guard) = (automaton.action(transition), automaton.guard(transition));
        optional(f, !action.is_empty(), "", quoted(action))?;
        optional(f, *guard != Guard::TRUE, "if ", guard.display(features))?;
        writeln!(f, " : {}", transition.weight())?;
    }
    Ok(())
}

fn optional(f: &mut Formatter, present: bool, prefix: &str, part: impl Display) -> fmt::Result {
    if present { write!(f, " {prefix}{part}") } else { Ok(()) }
}

/// Repeats the statement until all names are written.
fn list<'a>(f: &mut Formatter, keyword: &str, names: impl Iterator<Item = &'a str>) -> fmt::Result {
    let mut names = names.map(quoted).peekable();
    while let Some(first) = names.next() {
        let mut line = format!("{keyword} {first}");
        while let Some(name) = names.next_if(|name| line.len() + name.len() < LINE_WIDTH) {
            line.extend([" ", &name]);
        }
        writeln!(f, "{line}")?;
    }
    Ok(())
}

/// Whether a reader meets every state, in order, without a `states` line.
fn order_is_implied<K>(automaton: &Automaton<K>) -> bool {
    let ends = automaton.transitions().iter().flat_map(|t| [t.source(), t.target()]);
    let mut met = ends.chain(automaton.initial().iter().chain(automaton.accepting()).copied());
    let count = met.try_fold(0, |count: usize, state| {
        (state.index() <= count).then(|| count.max(state.index() + 1))
    });
    count == Some(automaton.states().len())
}
