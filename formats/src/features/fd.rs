//! Feature diagrams in `.fd` files, and the decision trees that they share with `.aut`.

use fwa_model::syntax::{Resolve, Scanner};
use fwa_model::{Error, Feature, FeatureModel, Guard, Result};

use crate::text::Source;

/// How many literals the trees of one file may have together, once written as formulas.
const MAX_LITERALS: usize = 10_000_000;

/// A line of features, then one tree.
pub fn read(source: &Source) -> Result<FeatureModel> {
    let text = source.text.trim();
    let (names, tree) = text.split_at(text.find('\n').unwrap_or(0));
    let mut model =
        FeatureModel::new(names.split(',').map(str::trim).filter(|name| !name.is_empty()));
    let mut scanner = Scanner::new(tree);
    let constraint = Trees::default().read(&mut scanner, &mut |name| model.feature(name));
    model.require(constraint.map_err(|error| source.on(scanner.rest(), error))?);
    match scanner.rest() {
        "" => Ok(model),
        rest => Err(source.on(rest, scanner.expected("the end of the file"))),
    }
}

/// Reads trees: `tt`, `ff` or `node(FEATURE, THEN, ELSE)`.
#[derive(Default)]
pub struct Trees {
    literals: usize,
}

impl Trees {
    /// A tree may be deeper than a guard, so it becomes the list of its paths: those to `tt` as
    /// cubes, or those to `ff` as clauses, whichever is shorter.
    pub fn read(&mut self, scanner: &mut Scanner, resolve: &mut Resolve) -> Result<Guard> {
        let mut again = *scanner;
        let mut sizes = [0, 0];
        leaves(scanner, resolve, |leaf, path| sizes[usize::from(leaf)] += path.len())?;
        let wanted = sizes[1] <= sizes[0];
        self.literals += sizes[usize::from(wanted)];
        if self.literals > MAX_LITERALS {
            return Err(Error::limit(format!(
                "the paths of a file's trees may have at most {MAX_LITERALS} steps"
            )));
        }
        let mut terms = Vec::new();
        leaves(&mut again, resolve, |leaf, path| {
            let literals = path.iter().map(|&(feature, selected)| {
                if selected == wanted { feature.into() } else { !Guard::from(feature) }
            });
            if leaf == wanted {
                terms.push(if wanted { Guard::all(literals) } else { Guard::any(literals) });
            }
        })?;
        Ok(if wanted { Guard::any(terms) } else { Guard::all(terms) })
    }
}

/// Calls `visit` with each leaf and the decisions that lead to it.
fn leaves(
    scanner: &mut Scanner,
    resolve: &mut Resolve,
    mut visit: impl FnMut(bool, &[(Feature, bool)]),
) -> Result<()> {
    let mut path = Vec::new();
    loop {
        while scanner.keyword("node") {
            scanner.expect("(")?;
            let name = scanner.until(&[',', '(', ')']);
            path.push((resolve(name)?, true));
            scanner.expect(",")?;
        }
        let leaf = scanner.keyword("tt");
        if !leaf && !scanner.keyword("ff") {
            return Err(scanner.expected("`tt`, `ff` or `node`"));
        }
        visit(leaf, &path);
        while path.pop_if(|(_, selected)| !*selected).is_some() {
            scanner.expect(")")?;
        }
        let Some((_, selected)) = path.last_mut() else { return Ok(()) };
        *selected = false;
        scanner.expect(",")?;
    }
}
