//! The DOT language, as far as featured transition systems use it.

use std::borrow::Cow;

use fwa_model::syntax::{MAX_NESTING, Scanner, composed, is_name_char};
use fwa_model::{Error, Result};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::text::{Source, after_comments};

/// The attributes that carry meaning. Values are as the file has them, escapes included.
#[derive(Clone, Copy, Default)]
pub struct Attributes<'a> {
    pub label: Option<&'a str>,
    pub initial: Option<&'a str>,
    pub color: Option<&'a str>,
    pub style: Option<&'a str>,
    pub feature_model: Option<&'a str>,
}

pub struct Edge<'a> {
    pub at: usize,
    /// Indices among the nodes.
    pub ends: (usize, usize),
    pub label: Option<&'a str>,
}

#[derive(Default)]
pub struct Graph<'a> {
    pub attributes: Attributes<'a>,
    pub nodes: IndexMap<Box<str>, Attributes<'a>, FxBuildHasher>,
    pub edges: Vec<Edge<'a>>,
}

/// What `node […]` and `edge […]` have set, up to the end of the enclosing braces.
#[derive(Clone, Copy, Default)]
struct Defaults<'a> {
    node: Attributes<'a>,
    edge: Attributes<'a>,
}

struct Parser<'a> {
    source: &'a Source,
    /// Starts with a token.
    rest: &'a str,
    graph: Graph<'a>,
}

pub fn parse(source: &Source) -> Result<Graph<'_>> {
    let mut parser = Parser { source, rest: after_comments(&source.text), graph: Graph::default() };
    match parser.file() {
        Ok(()) => Ok(parser.graph),
        Err(error) => {
            Err(source.at(source.offset(parser.rest).min(source.text.trim_end().len()), error))
        }
    }
}

/// The text that a quoted value stands for.
pub fn unescaped(value: &str) -> Cow<'_, str> {
    if value.contains('\\') {
        value.replace("\\\n", "").replace("\\\"", "\"").into()
    } else {
        value.into()
    }
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Result<()> {
        self.keyword("strict");
        if !self.keyword("digraph") {
            return Err(self.expected("`digraph`"));
        }
        self.block(Defaults::default(), 0)?;
        self.symbol(";");
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected("the end of the file")) }
    }

    fn block(&mut self, mut defaults: Defaults<'a>, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(Error::limit(format!("subgraphs may nest at most {MAX_NESTING} deep")));
        }
        if !self.rest.starts_with('{') {
            self.id("`{`")?;
        }
        self.expect("{")?;
        while !self.symbol("}") {
            if self.symbol(";") {
            } else if self.keyword("subgraph") || self.rest.starts_with('{') {
                self.block(defaults, depth + 1)?;
            } else if self.keyword("node") {
                defaults.node = self.attributes(defaults.node)?;
            } else if self.keyword("edge") {
                defaults.edge = self.attributes(defaults.edge)?;
            } else if self.keyword("graph") {
                self.graph.attributes = self.attributes(self.graph.attributes)?;
            } else {
                self.statement(&defaults)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, defaults: &Defaults<'a>) -> Result<()> {
        let at = self.source.offset(self.rest);
        let first = self.id("a node, an edge or `}`")?;
        if self.symbol("=") {
            let value = self.id("a value")?;
            self.graph.attributes.set(first, value);
            return Ok(());
        }
        let mut chain = vec![self.node(first, defaults)?];
        while self.symbol("->") {
            let id = self.id("a target node")?;
            chain.push(self.node(id, defaults)?);
        }
        if let [node] = chain[..] {
            self.graph.nodes[node] = self.attributes(self.graph.nodes[node])?;
        } else {
            let label = self.attributes(defaults.edge)?.label;
            let edges = chain.windows(2).map(|pair| Edge { at, ends: (pair[0], pair[1]), label });
            self.graph.edges.extend(edges);
        }
        Ok(())
    }

    fn node(&mut self, id: &str, defaults: &Defaults<'a>) -> Result<usize> {
        while self.symbol(":") {
            self.id("a port")?;
        }
        let (id, nodes) = (unescaped(id), &mut self.graph.nodes);
        let id = composed(&id);
        Ok(nodes
            .get_index_of(&*id)
            .unwrap_or_else(|| nodes.insert_full(id.into(), defaults.node).0))
    }

    fn attributes(&mut self, mut attributes: Attributes<'a>) -> Result<Attributes<'a>> {
        while self.symbol("[") {
            while !self.symbol("]") {
                let key = self.id("an attribute or `]`")?;
                self.expect("=")?;
                attributes.set(key, self.id("a value")?);
                _ = self.symbol(",") || self.symbol(";");
            }
        }
        Ok(attributes)
    }

    /// A word, a number, or what stands between quotes or angle brackets.
    fn id(&mut self, what: &str) -> Result<&'a str> {
        let rest = self.rest;
        let (mut escaped, mut depth) = (false, 0);
        let close = match rest.chars().next() {
            Some('"') => rest.bytes().skip(1).position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            }),
            Some('<') => rest.bytes().skip(1).position(|byte| {
                depth += i32::from(byte == b'<') - i32::from(byte == b'>');
                depth < 0
            }),
            _ => {
                let unsigned = rest.strip_prefix('-').unwrap_or(rest);
                let after = unsigned.trim_start_matches(|c| is_name_char(c) || c == '.');
                if after.len() == unsigned.len() {
                    return Err(self.expected(what));
                }
                self.rest = after_comments(after);
                return Ok(&rest[..rest.len() - after.len()]);
            }
        };
        let length = close.ok_or_else(|| Error::input("this quoted text is never closed"))?;
        self.rest = after_comments(&rest[length + 2..]);
        Ok(&rest[1..=length])
    }

    fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = after_comments(rest)).is_some()
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let mut scanner = Scanner::new(self.rest);
        scanner.keyword(keyword).then(|| self.rest = after_comments(scanner.rest())).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        Scanner::new(self.rest).expected(what)
    }
}

impl<'a> Attributes<'a> {
    fn set(&mut self, key: &str, value: &'a str) {
        *match key.to_ascii_lowercase().as_str() {
            "label" => &mut self.label,
            "initial" => &mut self.initial,
            "color" => &mut self.color,
            "style" => &mut self.style,
            "fm" => &mut self.feature_model,
            _ => return,
        } = Some(value);
    }
}
