//! The parts of a UVL line: references, cardinalities, attributes and constraints.

use fwa_model::syntax::{self, Dialect, Resolve, Scanner, excerpt, is_name_char, quoted};
use fwa_model::{Error, Guard, Result};

use crate::features::tree::Choice;

/// What is left of a line. The functions here take from its front.
pub type Tokens<'line, 'a> = &'line [&'a str];

pub fn expected(what: &str, tokens: Tokens) -> Error {
    Scanner::new(tokens.first().unwrap_or(&"")).expected(what)
}

pub fn end(tokens: Tokens) -> Result<()> {
    if tokens.is_empty() { Ok(()) } else { Err(expected("the end of the line", tokens)) }
}

/// Takes a keyword or a symbol if it comes next.
pub fn take(tokens: &mut Tokens, word: &str) -> bool {
    let found = tokens.first().is_some_and(|token| token.eq_ignore_ascii_case(word));
    *tokens = &tokens[usize::from(found)..];
    found
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|c| c == '"' || is_name_char(c))
}

/// The error for what lies beyond UVL's Boolean level.
pub fn unsupported(what: &str, text: &str) -> Error {
    Error::input(format!("{what} are not supported, only UVL's Boolean level: `{}`", excerpt(text)))
}

/// Takes names with dots between them.
pub fn reference<'a>(tokens: &mut Tokens<'_, 'a>) -> Result<Vec<&'a str>> {
    let mut names = Vec::new();
    while names.is_empty() || take(tokens, ".") {
        let name = match tokens.first() {
            Some(token) if token.starts_with(|c: char| c.is_ascii_digit()) => {
                return Err(Error::input(format!(
                    "the name `{}` starts with a digit, so it needs quotes",
                    excerpt(token)
                )));
            }
            Some(token) if is_name(token) && *token != "\"\"" => token.trim_matches('"'),
            _ => return Err(expected("a name", tokens)),
        };
        if name.contains('.') {
            return Err(Error::input(format!(
                "the name `{}` holds a dot, which UVL keeps for imports",
                excerpt(name)
            )));
        }
        names.push(name);
        *tokens = &tokens[1..];
    }
    Ok(names)
}

/// Takes `[n]`, `[n..m]` or `[n..*]`.
pub fn cardinality(tokens: &mut Tokens) -> Result<Choice> {
    let (choice, rest) = match *tokens {
        ["[", count, "]", rest @ ..] => (Choice::between(count, count)?, rest),
        ["[", min, "..", max, "]", rest @ ..] => (Choice::between(min, max)?, rest),
        _ => return Err(Error::input("expected a cardinality like `[2]`, `[1..3]` or `[1..*]`")),
    };
    *tokens = rest;
    Ok(choice)
}

/// Takes `{…}` if it comes next, and returns the constraints in it. Other attributes do not bear
/// on the products.
pub fn attributes<'line, 'a>(tokens: &mut Tokens<'line, 'a>) -> Vec<Tokens<'line, 'a>> {
    let mut constraints = Vec::new();
    let mut depth = usize::from(take(tokens, "{"));
    while let (1.., [token, rest @ ..]) = (depth, *tokens) {
        *tokens = rest;
        depth = depth + usize::from(*token == "{") - usize::from(*token == "}");
        // In another letter case the word may also be the key of a text or a number.
        let has_value = rest.first().is_some_and(|next| {
            next.starts_with(|c: char| "',}".contains(c) || c.is_ascii_digit())
        });
        let is_keyword =
            |word: &&str| token == word || token.eq_ignore_ascii_case(word) && !has_value;
        if ["constraint", "constraints"].iter().any(is_keyword) {
            if !take(tokens, "[") {
                constraints.push(item(tokens));
                continue;
            }
            // Brackets match, so the list has an end.
            while !take(tokens, "]") {
                constraints.push(item(tokens));
                take(tokens, ",");
            }
        }
    }
    constraints
}

/// Takes all before the next comma or closing bracket of the enclosing list.
fn item<'line, 'a>(tokens: &mut Tokens<'line, 'a>) -> Tokens<'line, 'a> {
    let mut depth = 0;
    let length = tokens.iter().position(|&token| {
        depth += i32::from(matches!(token, "(" | "[" | "{"))
            - i32::from(matches!(token, ")" | "]" | "}"));
        depth < 0 || depth == 0 && token == ","
    });
    let item;
    (item, *tokens) = tokens.split_at(length.unwrap_or(tokens.len()));
    item
}

/// A Boolean constraint is a guard but for its names, so it is read as one.
pub fn constraint(mut tokens: Tokens, resolve: &mut Resolve) -> Result<Guard> {
    refuse_higher_levels(tokens)?;
    let mut text = String::new();
    while let [token, rest @ ..] = tokens {
        if matches!(*token, "!" | "&" | "|" | "=>" | "<=>" | "(" | ")" | "true" | "false") {
            text += token;
            tokens = rest;
        } else {
            text += &quoted(&reference(&mut tokens)?.join("."));
        }
        text.push(' ');
    }
    syntax::guard(&text, Dialect::UVL, resolve)
}

fn refuse_higher_levels(tokens: Tokens) -> Result<()> {
    let called =
        |names: &[&str]| tokens.windows(2).any(|pair| pair[1] == "(" && names.contains(&pair[0]));
    let is_arithmetic = |token: &&str| {
        matches!(*token, "==" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/")
    };
    let what = if called(&["len"]) || tokens.iter().any(|token| token.starts_with('\'')) {
        "string constraints"
    } else if called(&["sum", "avg"]) {
        "arithmetic constraints with aggregate functions"
    } else if called(&["floor", "ceil"]) || tokens.iter().any(is_arithmetic) {
        "arithmetic constraints"
    } else {
        return Ok(());
    };
    Err(unsupported(what, &tokens.join(" ").replace(" . ", ".")))
}
