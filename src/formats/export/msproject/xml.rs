//! Indented XML, written an element at a time.

use std::fmt::Display;

use quick_xml::escape::escape;

#[derive(Default)]
pub struct Xml {
    pub text: String,
    depth: usize,
}

impl Xml {
    pub fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("\t", self.depth).chain([line, "\n"]));
    }

    pub fn group(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.line(&format!("<{name}>"));
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.line(&format!("</{}>", name.split(' ').next().unwrap_or(name)));
    }

    pub fn optional(&mut self, name: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.field(name, value);
        }
    }

    pub fn field(&mut self, name: &str, value: impl Display) -> &mut Self {
        let is_illegal =
            |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
        self.line(&format!(
            "<{name}>{}</{name}>",
            escape(value.to_string().replace(is_illegal, " "))
        ));
        self
    }
}
