//! XML as a tree that remembers its lines. Entities other than the standard ones are refused, so none can expand.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::open::File;
use super::source::Location;
use super::text;
use crate::error::{Error, Result};

const MAX_BYTES: usize = 16 << 20;
const MAX_DEPTH: usize = 64;
const MAX_ATTRIBUTES: usize = 100;

pub struct Element {
    /// Without its namespace.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    pub at: Location,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    fn open(tag: &BytesStart<'_>, at: Location) -> Result<Self> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| invalid(error, &at))?;
            let value = unescape(&attribute.value).map_err(|error| invalid(error, &at))?;
            attributes.push((attribute.key.local_name().as_ref().to_owned(), value.into_owned()));
            if attributes.len() > MAX_ATTRIBUTES {
                return Err(too_large(format!("an element has over {MAX_ATTRIBUTES} attributes"), &at));
            }
        }
        Ok(Self {
            name: tag.local_name().as_ref().to_owned(),
            attributes,
            children: Vec::new(),
            text: String::new(),
            at,
        })
    }
}

fn invalid(cause: impl ToString, at: &Location) -> Error {
    Error::input("this is not valid XML").cause(cause.to_string()).hint("export the file again").at(at)
}

fn too_large(cause: String, at: &Location) -> Error {
    Error::input("the XML is too large").cause(cause).hint("export the net alone").at(at)
}

/// Whether the file starts as XML does, in any encoding.
pub fn is_xml(file: &File) -> bool {
    file.bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}

/// The document's root element.
pub fn parse(file: &File) -> Result<Element> {
    let mut at = Location::start_of(file.source.clone());
    if file.bytes.len() > MAX_BYTES {
        return Err(too_large(format!("it is larger than {} MB", MAX_BYTES >> 20), &at));
    }
    let text = text::decode(&file.bytes).map_err(|error| error.at(&file.source))?;
    let (mut reader, mut open, mut counted) = (quick_xml::Reader::from_str(&text), Vec::<Element>::new(), 0);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let position = (reader.buffer_position() as usize).min(text.len());
        at.line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let piece = match reader.read_event().map_err(|error| invalid(error, &at))? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(too_large(format!("it is nested over {MAX_DEPTH} levels deep"), &at));
            }
            Event::Start(tag) => {
                open.push(Element::open(&tag, at.clone())?);
                continue;
            }
            Event::End(_) => {
                match (open.pop(), open.last_mut()) {
                    (Some(closed), Some(parent)) => parent.children.push(closed),
                    (closed, _) => return closed.ok_or_else(|| invalid("a tag closes that was never opened", &at)),
                }
                continue;
            }
            Event::Text(piece) => piece.xml10_content().into_owned(),
            Event::CData(piece) => piece.xml10_content().into_owned(),
            Event::GeneralRef(name) => {
                unescape(&format!("&{};", name.xml10_content())).map_err(|error| invalid(error, &at))?.into_owned()
            }
            Event::Eof => return Err(invalid("the file ends before its last tag closes", &at)),
            _ => continue,
        };
        open.last_mut().into_iter().for_each(|element| element.text += &piece);
    }
}
