//! Text to nodes, with anchors, aliases and `<<` merges.

use std::collections::HashMap;
use std::sync::Arc;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use super::node::{Content, Entry, MAX_DEPTH, Node, too_large};
use crate::error::{Error, Result};
use crate::files::Location;

const MAX_BYTES: usize = 4 << 20;

/// Parses one document. Lines are counted from `origin`, or all given as its line if it is a flag.
pub fn parse(text: &str, origin: &Location) -> Result<Node> {
    if text.len() > MAX_BYTES {
        return Err(too_large(format!("it is larger than {} MB", MAX_BYTES >> 20), origin));
    }
    let mut reader = Reader { parser: Parser::new_from_str(text), origin, anchors: HashMap::new() };
    let mut document = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(document.unwrap_or_else(|| Node::plain("", origin))),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd | Event::Nothing, _) => {}
            (event, at) => {
                let node = reader.node(event, at, 0)?;
                if document.is_none() {
                    document = Some(node);
                } else if !node.is_null() {
                    return Err(Error::input("the file holds several YAML documents")
                        .cause("`---` starts a second one")
                        .hint("keep one document in a file")
                        .at(&node.at));
                }
            }
        }
    }
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    origin: &'a Location,
    anchors: HashMap<usize, Node>,
}

impl<'a> Reader<'a> {
    fn location(&self, line: usize) -> Location {
        let line = if self.origin.flag.is_some() { self.origin.line } else { line };
        Location { line, ..self.origin.clone() }
    }

    fn next(&mut self) -> Result<(Event<'a>, Location)> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, self.location(span.start.line()))),
            Some(Err(error)) => Err(Error::input("this is not valid YAML")
                .cause(format!("{} (column {})", error.info(), error.marker().col() + 1))
                .hint("indent with spaces, close each bracket and quote, and quote text that holds `: ` or `#`")
                .at(self.location(error.marker().line()))),
            None => Ok((Event::StreamEnd, self.origin.clone())),
        }
    }

    fn node(&mut self, event: Event<'a>, at: Location, depth: usize) -> Result<Node> {
        if depth > MAX_DEPTH {
            return Err(too_large(format!("it is nested over {MAX_DEPTH} levels deep"), &at));
        }
        let (node, anchor) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, tag)
                if tag.as_ref().is_none_or(|tag| tag.suffix != "str") =>
            {
                (Node::plain(&text, &at), anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Node::text(&text, &at), anchor),
            Event::SequenceStart(anchor, _) => {
                let mut items = Vec::new();
                while let Some(item) = self.child(depth)? {
                    items.push(item);
                }
                (Node::list(items, &at).within_limits()?, anchor)
            }
            Event::MappingStart(anchor, _) => (Node::map(self.entries(depth)?, &at).within_limits()?, anchor),
            Event::Alias(anchor) if self.anchors.contains_key(&anchor) => (self.anchors[&anchor].clone(), 0),
            _ => {
                return Err(Error::input("this is not valid YAML")
                    .cause("an alias stands inside the value that it names")
                    .hint("remove the alias")
                    .at(at));
            }
        };
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    /// The next value of an open list or map, or `None` at its end.
    fn child(&mut self, depth: usize) -> Result<Option<Node>> {
        match self.next()? {
            (Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd, _) => Ok(None),
            (event, at) => self.node(event, at, depth + 1).map(Some),
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let mut lines: HashMap<Arc<str>, usize> = HashMap::new();
        let mut merged = Vec::new();
        while let Some(key) = self.child(depth)? {
            let mut value = self.child(depth)?.unwrap_or_else(|| Node::plain("", &key.at));
            let (Content::Plain(name) | Content::Quoted(name)) = &key.content else {
                return Err(key.expected("a name"));
            };
            if let Some(first) = lines.insert(name.clone(), key.at.line) {
                return Err(Error::input(format!("the key `{name}` is written twice"))
                    .cause(format!("it is on line {first} and on line {}", key.at.line))
                    .hint("remove or rename one of them")
                    .at(&key.at));
            }
            // A block starts on the line after its key, but readers look for the key.
            value.at = key.at.clone();
            if &**name == "<<" {
                merged.push(value);
            } else {
                entries.push(Entry { key: name.clone(), at: key.at, value });
            }
        }
        for map in merged.iter().flat_map(Node::items) {
            for entry in map.entries()? {
                if lines.insert(entry.key.clone(), entry.at.line).is_none() {
                    entries.push(entry.clone());
                }
            }
        }
        Ok(entries)
    }
}
