//! XML as a small tree of the elements that a reader asks for. No entity is ever expanded.

use std::collections::HashSet;

use chrono::NaiveDateTime;
use firstpass_engine::Fault;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use crate::formats::dates;
use crate::formats::names::clean;
use crate::formats::report::{on_line, quoted};
use crate::formats::text::line_ends;

const MAX_DEPTH: usize = 64;
const MAX_ATTRIBUTES: usize = 64;
const MAX_ELEMENTS: usize = 3_000_000;

#[derive(Default)]
pub struct Element {
    pub name: &'static str,
    pub line: usize,
    text: String,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Element>,
}

impl Element {
    pub fn content(&self) -> &str {
        &self.text
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1.as_str())
    }

    pub fn all(&self) -> impl Iterator<Item = &Self> {
        self.children.iter()
    }

    pub fn children(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children(name).next()
    }

    /// The items of a list: `list("Tasks", "Task")`.
    pub fn list(&self, list: &str, item: &str) -> impl Iterator<Item = &Self> {
        self.children(list).flat_map(move |list| list.children(item))
    }

    /// The text of a child, unless it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.child(name).map(|child| child.text.as_str()).filter(|text| !text.is_empty())
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.text(name).map(|text| text == "1" || text.eq_ignore_ascii_case("true"))
    }

    /// The value of a child, or a fault on its line.
    pub fn read<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Fault> {
        let Some(child) = self.child(name).filter(|it| !it.text.is_empty()) else {
            return Ok(None);
        };
        parse(&child.text).map(Some).ok_or_else(|| {
            let (parent, text) = (self.name, quoted(&child.text));
            let detail = format!("the {name} of a {parent} is {text}, which is not {expected}");
            on_line(Fault::new("invalid_value", detail), child.line)
        })
    }

    pub fn integer(&self, name: &str) -> Result<Option<i64>, Fault> {
        self.read(name, "a whole number", |text| text.parse::<i32>().ok().map(i64::from))
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, Fault> {
        self.read(name, "a number", |text| text.parse().ok().filter(|it: &f64| it.is_finite()))
    }

    pub fn date(&self, name: &str) -> Result<Option<NaiveDateTime>, Fault> {
        self.read(name, "a date", |text| dates::iso(text).ok())
    }
}

/// The root, with the elements and attributes whose names are among the space-separated `wanted`,
/// and the elements that `family` gives a name.
pub fn parse(
    text: &str,
    wanted: &'static str,
    family: fn(&str) -> Option<&'static str>,
) -> Result<Element, Fault> {
    let wanted: HashSet<&'static str> = wanted.split_whitespace().collect();
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let (mut depth, mut elements, mut line, mut counted) = (0, 0, 1, 0);
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += line_ends(&text.as_bytes()[counted..position]);
        counted = position;
        let fault = |code: &str, detail: String| on_line(Fault::new(code, detail), line);
        let broken =
            |cause: String| fault("invalid_xml", format!("the XML cannot be read: {cause}"));
        let is_kept = depth == open.len();
        let content = match event.map_err(|error| broken(error.to_string()))? {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(fault(
                    "too_deep",
                    format!("the XML is nested more than {MAX_DEPTH} deep"),
                ));
            }
            Event::Start(_) if elements == MAX_ELEMENTS => {
                return Err(fault(
                    "too_large",
                    format!("the XML has over {MAX_ELEMENTS} elements"),
                ));
            }
            Event::Start(start) => {
                let own = start.local_name();
                let name = wanted.get(own.as_ref()).copied().or_else(|| family(own.as_ref()));
                let name = name.filter(|_| is_kept);
                if let Some(name) = name {
                    let attributes = start.attributes().map_while(Result::ok).take(MAX_ATTRIBUTES);
                    let attributes = attributes
                        .filter_map(|it| Some((*wanted.get(it.key.as_ref())?, clean(&it.value))))
                        .collect();
                    open.push(Element { name, line, attributes, ..Element::default() });
                }
                elements += usize::from(name.is_some());
                depth += 1;
                continue;
            }
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                if let Some(mut element) = open.pop_if(|_| is_kept) {
                    element.text = clean(&element.text);
                    element.children.shrink_to_fit();
                    match open.last_mut() {
                        Some(parent) => parent.children.push(element),
                        None => return Ok(element),
                    }
                }
                continue;
            }
            Event::Text(content) if is_kept => content.xml10_content(),
            Event::CData(content) if is_kept => content.xml10_content(),
            Event::GeneralRef(name) if is_kept => {
                let reference = format!("&{};", name.xml10_content());
                unescape(&reference).map_err(|error| broken(error.to_string()))?.into_owned().into()
            }
            Event::Eof => {
                return Err(broken("it ends before its root element is complete".into()));
            }
            _ => continue,
        };
        if let Some(element) = open.last_mut().filter(|it| it.children.is_empty()) {
            element.text.push_str(&content);
        }
    }
}
