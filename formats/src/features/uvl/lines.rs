//! Splits UVL into lines of tokens. A line goes on while a bracket is open.

use fwa_model::syntax::is_name_char;
use fwa_model::{Error, Result};

use crate::features::tree::indentation;
use crate::text::Source;

const LONG_SYMBOLS: [&str; 7] = ["<=>", "=>", "==", "!=", "<=", ">=", ".."];

/// Its tokens are slices of the source, quotes included; there is at least one.
pub struct Line<'a> {
    pub indent: usize,
    pub tokens: Vec<&'a str>,
}

pub struct Lines<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text }
    }

    pub fn next(&mut self) -> Result<Option<Line<'a>>> {
        let mut line = Line { indent: indentation_of(self.rest), tokens: Vec::new() };
        let mut open = Vec::new();
        while let Some(token) = self.token()? {
            match token {
                "\n" if line.tokens.is_empty() => line.indent = indentation_of(self.rest),
                "\n" if open.is_empty() => break,
                "\n" => {}
                _ => {
                    match token {
                        "(" | "[" | "{" => open.push(token),
                        ")" | "]" | "}"
                            if !matches!(
                                (open.pop(), token),
                                (Some("("), ")") | (Some("["), "]") | (Some("{"), "}")
                            ) =>
                        {
                            return Err(self.source.on(
                                token,
                                Error::input(format!("this `{token}` closes nothing")),
                            ));
                        }
                        _ => {}
                    }
                    line.tokens.push(token);
                }
            }
        }
        match open.first() {
            Some(bracket) => Err(self
                .source
                .on(bracket, Error::input(format!("this `{bracket}` is never closed")))),
            None => Ok(Some(line).filter(|line| !line.tokens.is_empty())),
        }
    }

    fn token(&mut self) -> Result<Option<&'a str>> {
        loop {
            let rest = self.rest.trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
            let unclosed =
                |what| self.source.on(rest, Error::input(format!("this {what} is never closed")));
            let Some(first) = rest.chars().next() else { return Ok(None) };
            let length = if rest.starts_with("//") {
                self.rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
                continue;
            } else if let Some(inside) = rest.strip_prefix("/*") {
                self.rest = inside.split_once("*/").ok_or_else(|| unclosed("comment"))?.1;
                continue;
            } else if first == '"' || first == '\'' {
                let end =
                    rest[1..].find([first, '\n']).filter(|&end| rest[1 + end..].starts_with(first));
                end.ok_or_else(|| unclosed("quote"))? + 2
            } else if is_name_char(first) {
                rest.find(|c| !is_name_char(c) && !"#§%?\\';".contains(c)).unwrap_or(rest.len())
            } else {
                let long = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
                long.map_or(first.len_utf8(), |symbol| symbol.len())
            };
            self.rest = &rest[length..];
            return Ok(Some(&rest[..length]));
        }
    }
}

fn indentation_of(rest: &str) -> usize {
    indentation(&rest[..rest.find(|c: char| c == '\n' || !c.is_whitespace()).unwrap_or(0)])
}
