//! Names as people type them: cleaned, compared without case or spacing, and looked up.

use std::collections::HashMap;

use firstpass_engine::Fault;
use unicode_normalization::UnicodeNormalization;

use super::report::{listed, quoted};

/// A fault names at most this many ids.
const SHOWN: usize = 20;

/// Text without the padding, no-break spaces and split accents that saving and pasting add.
pub fn clean(text: &str) -> String {
    let padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
    let text = text.trim_matches(padding);
    if text.is_ascii() { text.to_owned() } else { text.replace('\u{a0}', " ").nfc().collect() }
}

/// The letters and digits of a header or keyword, in lower case.
pub fn key(text: &str) -> String {
    if text.is_ascii() {
        return text.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    }
    text.nfkc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `key` is one of the space-separated `words`.
pub fn among(key: &str, words: &str) -> bool {
    words.contains(key) && words.split_ascii_whitespace().any(|word| word == key)
}

/// A header and the unit in brackets at its end: `gap (mm)`.
pub fn split_unit(header: &str) -> (&str, Option<&str>) {
    let inner = header.strip_suffix([')', ']', '）']);
    match inner.and_then(|inner| inner.rsplit_once(['(', '[', '（'])) {
        Some((name, unit)) if !name.trim().is_empty() => (name.trim(), Some(unit.trim())),
        _ => (header, None),
    }
}

/// Refuses a length in another unit than the station's, which would pass unnoticed.
pub fn check_unit(name: &str, unit: Option<&str>, own: Option<&str>) -> Result<(), Fault> {
    let lengths = [
        "mm millimeter millimetre",
        "cm",
        "m meter metre",
        "μm um micron microns",
        "nm",
        "in inch inches",
        "mil thou",
    ];
    let length = |unit: &str| lengths.iter().position(|words| among(&key(unit), words));
    match unit.zip(own) {
        Some((unit, own))
            if own != unit && length(own).zip(length(unit)).is_some_and(|(a, b)| a != b) =>
        {
            let detail =
                format!("the unit of {} is {unit} here but {own} in the station", quoted(name));
            Err(Fault::new("wrong_unit", detail))
        }
        _ => Ok(()),
    }
}

/// A skill level from 0 to 9, as a digit or a word.
pub fn level(text: &str) -> Option<u8> {
    if let [digit @ b'0'..=b'9'] | [digit @ b'0'..=b'9', b'.', b'0'] = text.as_bytes() {
        return Some(digit - b'0');
    }
    // The key would drop a sign or a decimal mark.
    if text.contains(['-', '−', ',']) || text.trim_end_matches('.').contains('.') {
        return None;
    }
    let word = key(text);
    let words = [
        "unqualified none",
        "junior jr 初级 初级工 初級",
        "intermediate medium mid 中级 中级工 中級",
        "senior sr 高级 高级工 高級",
    ];
    let digit = word.trim_start_matches("level").trim_start_matches('l').trim_end_matches('级');
    let by_word = words.iter().position(|words| among(&word, words)).map(|level| level as u8);
    by_word.or_else(|| digit.parse().ok().filter(|_| digit.len() == 1))
}

pub fn stated_level(text: &str) -> Result<u8, Fault> {
    level(text).ok_or_else(|| {
        let advice = "write one from 0 to 9, or junior, intermediate or senior";
        Fault::new("invalid_level", format!("{} is not a level; {advice}", quoted(text)))
    })
}

/// `; did you mean "x"?` when a known name is near.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let fold = |text: &str| key(&text.chars().take(64).collect::<String>());
    let name = fold(name);
    let scored =
        known.into_iter().take(2000).map(|it| (it, strsim::jaro_winkler(&name, &fold(it))));
    match scored.max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((near, likeness)) if likeness >= 0.8 => format!("; did you mean {near:?}?"),
        _ => String::new(),
    }
}

/// Finds an id as written or, where just one fits, as a spreadsheet or a typist changed it.
#[derive(Default)]
pub struct Lookup {
    exact: HashMap<String, usize>,
    loose: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
    ids: HashMap<usize, String>,
}

impl Lookup {
    /// Takes ids, each with the name that may stand for it.
    pub fn new<'a>(items: impl IntoIterator<Item = (&'a str, Option<&'a str>)>) -> Self {
        let mut lookup = Self::default();
        for (index, (id, name)) in items.into_iter().enumerate() {
            lookup.add(index, id, name);
        }
        lookup
    }

    pub fn add(&mut self, index: usize, id: &str, name: Option<&str>) {
        self.exact.entry(id.to_owned()).or_insert(index);
        self.loose.entry(loosely(id)).or_default().push(index);
        self.ids.insert(index, id.to_owned());
        if let Some(name) = name {
            self.by_name.entry(loosely(name)).or_default().push(index);
        }
    }

    pub fn exact(&self, id: &str) -> Option<usize> {
        self.exact.get(id).copied()
    }

    /// All that a text could mean.
    pub fn candidates(&self, text: &str) -> &[usize] {
        if let Some(index) = self.exact.get(text) {
            return std::slice::from_ref(index);
        }
        let text = loosely(text);
        self.loose.get(&text).or_else(|| self.by_name.get(&text)).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        if let [only] = self.candidates(text) { Some(*only) } else { None }
    }

    /// As `find`, but a text that could mean several is a fault.
    pub fn resolve(&self, text: &str) -> Result<Option<usize>, Fault> {
        let several @ [_, _, ..] = self.candidates(text) else { return Ok(self.find(text)) };
        let ids = listed(several.iter().take(SHOWN).map(|index| &self.ids[index]));
        let detail = format!("{} is ambiguous; write one of the ids {ids}", quoted(text));
        Err(Fault::new("ambiguous_name", detail))
    }
}

/// Equal for `0010`, `10` and `10.0`, and for `Op 10` and `OP10`, but not for `1.1` and `11`.
fn loosely(id: &str) -> String {
    let kept = id.nfkc().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase);
    let id: String = kept.collect();
    let (whole, fraction) = id.split_once('.').unwrap_or((&id, ""));
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if whole.is_empty() || !digits(whole) || !digits(fraction) {
        return id;
    }
    format!("{}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'))
}
