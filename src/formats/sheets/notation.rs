//! How lists, counts and awkward text are written in a cell, and read back.
//!
//! Text that a cell would not keep as it is, such as `NA` or a name that ends with a space, is
//! written as a JSON string.

use firstpass_engine::Fault;

use crate::formats::names::{clean, level, stated_level};
use crate::formats::report::quoted;
use crate::formats::table::{Cell, is_total};

const SEPARATORS: [char; 7] = [';', ',', '\n', '|', '、', '，', '；'];

fn is_unsafe(c: char) -> bool {
    (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn needs_quotes(text: &str) -> bool {
    text.is_empty()
        || text.contains(is_unsafe)
        || clean(text) != text
        || Cell::Text(text.into()).is_missing()
        || Cell::Text(text.into()).defect().is_some()
        || is_total(text)
        || unquoted(text).is_some()
}

/// Quotes that a person typed around ordinary text stay part of it.
fn unquoted(text: &str) -> Option<String> {
    let inner: String = text.starts_with('"').then(|| serde_json::from_str(text).ok())??;
    needs_quotes(&inner).then_some(inner)
}

pub fn unquote(text: &str) -> String {
    unquoted(text).unwrap_or_else(|| text.into())
}

pub fn quote(text: &str) -> String {
    if needs_quotes(text) { json(&text.into()) } else { text.into() }
}

/// JSON that survives the cleaning of a cell.
pub fn json(value: &serde_json::Value) -> String {
    let text = value.to_string();
    if clean(&text) == text && !text.contains(is_unsafe) {
        return text;
    }
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    text.encode_utf16().map(escape).collect()
}

/// A name as an item of a list: bare where nothing else could be read from it.
pub fn item(name: &str) -> String {
    let is_word = |word: &str| word.len() > 1 && word.chars().all(char::is_alphabetic);
    let is_code = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    let is_bare = (is_code || name.split(' ').all(is_word)) && !needs_quotes(name);
    if is_bare { name.into() } else { json(&name.into()) }
}

/// The items of a list. Separators inside quotes or brackets part nothing.
pub fn items(text: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    let (mut in_quotes, mut escaped) = (false, false);
    for (at, c) in text.char_indices() {
        match c {
            _ if escaped => escaped = false,
            '\\' if in_quotes => escaped = true,
            '"' => in_quotes = !in_quotes,
            _ if in_quotes => {}
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.saturating_sub(1),
            _ if depth == 0 && SEPARATORS.contains(&c) => {
                items.push(text[start..at].trim());
                start = at + c.len_utf8();
            }
            _ => {}
        }
    }
    items.push(text[start..].trim());
    items.retain(|item| !item.is_empty());
    items
}

/// The quoted name at the front of an item, and what follows it.
pub fn leading_literal(item: &str) -> Option<(String, &str)> {
    let mut stream = serde_json::Deserializer::from_str(item).into_iter::<String>();
    let name = item.starts_with('"').then(|| stream.next())??.ok()?;
    Some((name, item[stream.byte_offset()..].trim()))
}

/// A name in a list. Quotes make it exact, where a bare one may differ in case or spacing.
pub struct Name {
    pub text: String,
    pub is_exact: bool,
}

impl Name {
    pub fn read(text: &str) -> Self {
        match leading_literal(text.trim()) {
            Some((text, "")) => Self { text, is_exact: true },
            _ => Self { text: text.trim().into(), is_exact: false },
        }
    }
}

/// Splits at the last of `marks` that is outside a quoted name.
fn split_last<'a>(text: &'a str, marks: &[&str]) -> Option<(&'a str, &'a str)> {
    let free = text.rfind('"').map_or(0, |quote| quote + 1);
    let found =
        marks.iter().filter_map(|mark| Some((free + text[free..].rfind(mark)?, mark.len())));
    let (at, length) = found.max()?;
    Some((text[..at].trim(), text[at + length..].trim().trim_end_matches([')', ']', '）'])))
}

/// `2 x jig`, `2 jig` or `jig x2`.
fn counted(text: &str) -> (&str, Option<&str>) {
    let is_count = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let after = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let count = &text[..text.len() - after.len()];
    let name = ["x ", " x ", " X ", "×", " ×", "*", " *", " "]
        .iter()
        .find_map(|it| after.strip_prefix(it));
    match (name, split_last(text, &[" x", " X", "×", "*"])) {
        (_, Some((name, count))) if is_count(count) && !is_count(name) => (name, Some(count)),
        (Some(name), _) if is_count(count) => (name.trim(), Some(count)),
        _ => (text, None),
    }
}

/// A resource and its units: `jig`, `2 x jig`, `jig: 2`, or MS Project's `jig[200%]`.
pub fn demand(item: &str) -> (Name, Option<&str>) {
    let is_amount = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    match split_last(item, &[":", "：", "=", "[", "("]).filter(|it| is_amount(it.1)) {
        Some((name, units)) => (Name::read(name), Some(units)),
        None => {
            let (name, units) = counted(item);
            (Name::read(name), units)
        }
    }
}

/// Seats of a crew, as their skill, count and least level: `2 x fitter >= senior`.
pub fn need(item: &str) -> Result<(Name, Option<&str>, Option<u8>), Fault> {
    let mut least = None;
    let mut rest = item;
    if let Some((seats, text)) = split_last(item, &[">=", "≥", "@"]) {
        (rest, least) = (seats, Some(stated_level(text)?));
    } else if let Some((seats, text)) = split_last(item, &[":", "：", "(", "（", "["]) {
        least = level(text).filter(|_| text.parse::<f64>().is_err());
        rest = seats;
        if least.is_none() {
            let detail = format!(
                "{} could give a count or a level; write \"2 x fitter\" for two seats, and \
                 \"fitter >= 2\" for a least level",
                quoted(item)
            );
            return Err(Fault::new("invalid_crew", detail));
        }
    }
    let (skill, count) = counted(rest);
    Ok((Name::read(skill), count, least))
}

/// A worker's skill and level: `fitter: 3`, `fitter (senior)`, `fitter 3`, or the skill alone.
pub fn ability(item: &str) -> Result<(Name, Option<u8>), Fault> {
    if let Some((skill, text)) = split_last(item, &[":", "：", "=", "(", "（", "[", "@"]) {
        return Ok((Name::read(skill), Some(stated_level(text)?)));
    }
    Ok(match split_last(item, &[" "]).and_then(|(skill, text)| Some((skill, level(text)?))) {
        Some((skill, level)) => (Name::read(skill), Some(level)),
        None => (Name::read(item), None),
    })
}
