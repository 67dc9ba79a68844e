//! Reads guards, in fwa's own syntax and in the dialects of other tools.

use super::Scanner;
use crate::{Error, Feature, Guard, Result};

/// How deep a guard may nest. Guards are walked by recursion, so this bounds the stack.
pub const MAX_NESTING: usize = 200;

/// Finds, or declares, the feature that has a name.
pub type Resolve<'a> = dyn FnMut(&str) -> Result<Feature> + 'a;

/// The points on which tools disagree.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// Whether `&` binds tighter than `|`. If not, mixing them needs brackets.
    and_before_or: bool,
    /// Whether `a => b => c` is `(a => b) => c`. If not, it needs brackets.
    implies_to_the_left: bool,
}

impl Dialect {
    /// The syntax of `.fwa` files.
    pub const FWA: Self = Self { and_before_or: true, implies_to_the_left: false };
    /// VIBeS gives `&&` and `||` one level, which few of its users expect.
    pub const VIBES: Self = Self { and_before_or: false, ..Self::FWA };
    /// The constraints of the Universal Variability Language.
    pub const UVL: Self = Self { implies_to_the_left: true, ..Self::FWA };
}

/// Reads a text that is one guard.
pub fn guard(text: &str, dialect: Dialect, resolve: &mut Resolve) -> Result<Guard> {
    let mut scanner = Scanner::new(text);
    let guard = guard_at(&mut scanner, dialect, resolve)?;
    if scanner.rest().is_empty() { Ok(guard) } else { Err(scanner.expected("an operator")) }
}

/// Reads a guard, and stops before the first thing that cannot continue it.
pub fn guard_at(scanner: &mut Scanner, dialect: Dialect, resolve: &mut Resolve) -> Result<Guard> {
    Parser { scanner, dialect, resolve, depth: 0 }.formula().and_then(shallow)
}

/// Refuses a guard whose tree is deeper than [`MAX_NESTING`]. Printing may add brackets, but at
/// most a pair a level, so a guard that passes can be read back.
pub fn shallow(guard: Guard) -> Result<Guard> {
    fn fits(guard: &Guard, levels: usize) -> bool {
        levels > 0 && guard.operands().iter().all(|operand| fits(operand, levels - 1))
    }
    if fits(&guard, MAX_NESTING) { Ok(guard) } else { Err(too_deep()) }
}

/// The error for passing [`MAX_NESTING`].
pub fn too_deep() -> Error {
    Error::limit(format!("a guard may nest at most {MAX_NESTING} deep"))
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Operator {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

struct Parser<'a, 'text, 'resolve> {
    scanner: &'a mut Scanner<'text>,
    dialect: Dialect,
    resolve: &'a mut Resolve<'resolve>,
    depth: usize,
}

impl Parser<'_, '_, '_> {
    /// Only brackets recurse: operators wait on a stack, each with the operands before it.
    fn formula(&mut self) -> Result<Guard> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(too_deep());
        }
        let mut open: Vec<(Operator, Vec<Guard>)> = Vec::new();
        let mut previous = None;
        loop {
            let mut operand = self.operand()?;
            let next = self.operator();
            let mixed = [Some(Operator::And), Some(Operator::Or)];
            if !self.dialect.and_before_or && [[previous, next], [next, previous]].contains(&mixed)
            {
                return Err(Error::input("`&&` beside `||` is ambiguous here; add brackets"));
            }
            previous = next;
            while let Some((operator, mut operands)) = open.pop_if(|(top, _)| Some(*top) > next) {
                operands.push(operand);
                operand = join(operator, operands, self.dialect)?;
            }
            match (next, open.last_mut()) {
                (None, _) => {
                    self.depth -= 1;
                    return Ok(operand);
                }
                (Some(next), Some((top, operands))) if *top == next => operands.push(operand),
                (Some(next), _) => open.push((next, vec![operand])),
            }
        }
    }

    fn operator(&mut self) -> Option<Operator> {
        let s = &mut *self.scanner;
        if s.symbol("&&") || s.symbol("&") || s.keyword("and") {
            Some(Operator::And)
        } else if s.symbol("||") || s.symbol("|") || s.keyword("or") {
            Some(Operator::Or)
        } else if s.keyword("xor") {
            Some(Operator::Xor)
        } else if s.symbol("=>") {
            Some(Operator::Implies)
        } else {
            s.symbol("<=>").then_some(Operator::Iff)
        }
    }

    fn operand(&mut self) -> Result<Guard> {
        let mut negated = false;
        while self.scanner.symbol("!") || self.scanner.keyword("not") {
            negated = !negated;
        }
        let guard = if self.scanner.symbol("(") {
            let inner = self.formula()?;
            self.scanner.expect(")")?;
            inner
        } else if self.scanner.symbol("[") {
            self.between()?
        } else if self.scanner.keyword("true") {
            Guard::TRUE
        } else if self.scanner.keyword("false") {
            Guard::FALSE
        } else if self.operator_follows() {
            return Err(self.scanner.expected("a feature"));
        } else {
            (self.resolve)(&self.scanner.name("a feature")?)?.into()
        };
        Ok(if negated { !guard } else { guard })
    }

    fn operator_follows(&self) -> bool {
        ["and", "or", "xor"].iter().any(|word| { *self.scanner }.keyword(word))
    }

    fn between(&mut self) -> Result<Guard> {
        let min = self.count()?;
        let max = if self.scanner.symbol("..") { self.count()? } else { min };
        self.scanner.expect("]")?;
        self.scanner.expect("(")?;
        let mut operands = vec![self.formula()?];
        while self.scanner.symbol(",") {
            operands.push(self.formula()?);
        }
        self.scanner.expect(")")?;
        Ok(Guard::Between(min, max, operands))
    }

    fn count(&mut self) -> Result<u32> {
        let before = *self.scanner;
        self.scanner.word().parse().map_err(|_| before.expected("a count, as in `[1..2](A, B, C)`"))
    }
}

fn join(operator: Operator, operands: Vec<Guard>, dialect: Dialect) -> Result<Guard> {
    Ok(match operator {
        Operator::And => Guard::all(operands),
        Operator::Or => Guard::any(operands),
        Operator::Xor => Guard::Xor(operands),
        Operator::Implies => match operands.len() {
            3.. if !dialect.implies_to_the_left => {
                return Err(Error::input(
                    "tools disagree on how `a => b => c` groups; add brackets",
                ));
            }
            MAX_NESTING.. => return Err(too_deep()),
            _ => shallow(operands.into_iter().reduce(Guard::implies).unwrap_or(Guard::TRUE))?,
        },
        // `<=>` is associative: a chain holds when an even number of its operands do not.
        Operator::Iff => match operands.try_into() {
            Ok(pair) => Guard::Iff(pair),
            Err(chain) if chain.len() % 2 == 1 => Guard::Xor(chain),
            Err(chain) => !Guard::Xor(chain),
        },
    })
}

#[cfg(test)]
mod tests {
    use crate::{ErrorKind, FeatureModel};

    fn reprint(text: &str) -> crate::Result<String> {
        let features = FeatureModel::new(["a", "b", "c", "or", "Fast Charge"]);
        Ok(features.guard(text)?.display(&features).to_string())
    }

    #[test]
    fn operators_bind_in_the_documented_order() {
        for (text, printed) in [
            ("NOT a and b || c", "(!a & b) | c"),
            ("a | b xor c & a", "a | (b xor (c & a))"),
            ("a <=> b => c | a", "a <=> (b => c | a)"),
            ("a <=> b <=> c", "a xor b xor c"),
            (r#"[1..2](a, !"or", "Fast Charge")"#, r#"[1..2](a, !"or", "Fast Charge")"#),
        ] {
            assert_eq!(reprint(text).unwrap(), printed);
        }
    }

    #[test]
    fn the_deepest_guard_reads_back_although_printing_adds_brackets() {
        let nested = |n| format!("{}a{}", "a | b xor c & (".repeat(n), ")".repeat(n));
        let printed = reprint(&nested(66)).unwrap();
        assert_eq!(reprint(&printed).unwrap(), printed);
        assert_eq!(reprint(&nested(67)).unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn faults_are_named() {
        for (text, cause) in [
            ("a => b => c", "add brackets"),
            ("a & or", "expected a feature"),
            ("(a", "expected `)`"),
            ("a b", "expected an operator"),
            ("\"fast charge\"", "did you mean `Fast Charge`?"),
        ] {
            assert!(reprint(text).unwrap_err().message().contains(cause), "{text}");
        }
        assert_eq!(reprint(&"(".repeat(100_000)).unwrap_err().kind(), ErrorKind::Limit);
    }
}
