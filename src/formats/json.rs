//! JSON read strictly: no repeated key, no number that is not finite, no deep nesting.

use std::borrow::Cow;
use std::fmt;

use firstpass_engine::{Fault, Faults};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::report::{on_line, quoted};

/// The most lists and objects that may lie within one another.
pub const MAX_DEPTH: usize = 64;

/// Begins the string that stands in for a number that is not finite.
const NOT_FINITE: &str = "\0\0";

/// The value, and the faults that did not stop the reading. A number that is not finite becomes
/// text, so that later checks can add their faults to these.
pub fn read(text: &str) -> Result<(Value, Faults), Faults> {
    run(text, None)
}

/// Takes the items of a list as they are read.
type Each<'a> = &'a mut dyn FnMut(&str, Value);

/// Hands over each item of the outermost list with its pointer, so that a long list is never
/// held whole. An object may wrap the list. Gives what is left of the value.
pub fn read_items(text: &str, each: Each) -> Result<(Value, Faults), Faults> {
    run(text, Some(each))
}

/// `key` as one step of a pointer.
pub fn step(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

fn run(text: &str, each: Option<Each>) -> Result<(Value, Faults), Faults> {
    let text = quote_not_finite(text);
    let mut reader =
        Reader { pointer: String::new(), depth: 0, faults: Faults::default(), each, deep: false };
    let mut source = serde_json::Deserializer::from_str(&text);
    match (&mut reader).deserialize(&mut source).and_then(|value| source.end().map(|()| value)) {
        Ok(value) => Ok((value, reader.faults)),
        Err(error) => {
            let code = if reader.deep { "too_deep" } else { "invalid_json" };
            let mut fault = Fault::new(code, format!("the JSON cannot be read: {error}"));
            fault.column = Some(error.column().to_string());
            reader.faults.push(on_line(fault, error.line().max(1)));
            Err(reader.faults)
        }
    }
}

/// Python and JavaScript write NaN and Infinity, which the parser would call a mere syntax error.
fn quote_not_finite(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let (mut mended, mut copied, mut at) = (String::new(), 0, 0);
    while at < bytes.len() {
        let length = bytes[at..].iter().take_while(|byte| in_word(byte)).count();
        if bytes[at] == b'"' {
            at += 1;
            while at < bytes.len() && bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
        } else if length > 0 {
            let word = &text[at..at + length];
            let suspect = length > 300 || word.contains(['e', 'E', 'n', 'N']);
            if suspect && word.parse::<f64>().is_ok_and(|number| !number.is_finite()) {
                mended.extend([&text[copied..at], r#""\u0000\u0000"#, word, "\""]);
                copied = at + length;
            }
        }
        at += length.max(1);
    }
    if copied == 0 { text.into() } else { (mended + &text[copied..]).into() }
}

struct Reader<'a> {
    pointer: String,
    depth: usize,
    faults: Faults,
    each: Option<Each<'a>>,
    deep: bool,
}

impl Reader<'_> {
    fn descend<E: de::Error>(&mut self) -> Result<usize, E> {
        self.depth += 1;
        self.deep = self.depth > MAX_DEPTH;
        if self.deep {
            return Err(E::custom(format!("it is nested more than {MAX_DEPTH} deep")));
        }
        Ok(self.pointer.len())
    }

    fn fault(&mut self, code: &str, detail: String) {
        if self.faults.0.len() <= Faults::LIMIT {
            let pointer: String = self.pointer.chars().take(1000).collect();
            self.faults.push(Fault::new(code, detail).at(pointer));
        }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        source.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        let word = text.strip_prefix(NOT_FINITE);
        if let Some(word) = word {
            self.fault("not_finite", format!("{} is not a finite number", quoted(word)));
        }
        Ok(word.unwrap_or(text).into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let length = self.descend()?;
        let is_outermost = matches!(self.pointer.as_str(), "" | "/records" | "/items");
        let mut each = self.each.take_if(|_| is_outermost);
        let mut items = Vec::new();
        for index in 0_u64.. {
            self.pointer.truncate(length);
            self.pointer.extend(["/", &index.to_string()]);
            match (list.next_element_seed(&mut *self)?, &mut each) {
                (None, _) => break,
                (Some(item), Some(each)) => each(&self.pointer, item),
                (Some(item), None) => items.push(item),
            }
        }
        self.pointer.truncate(length);
        self.depth -= 1;
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value, A::Error> {
        let length = self.descend()?;
        let mut fields = Map::new();
        while let Some(key) = object.next_key::<String>()? {
            self.pointer.extend(["/", &step(&key)]);
            if fields.contains_key(&key) {
                self.fault("repeated_key", format!("the key {} appears twice", quoted(&key)));
            }
            fields.insert(key, object.next_value_seed(&mut *self)?);
            self.pointer.truncate(length);
        }
        self.depth -= 1;
        Ok(fields.into())
    }
}
