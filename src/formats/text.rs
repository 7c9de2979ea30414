//! Bytes to text: by a byte-order mark, else the option, else what the file declares, else what fits.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GB18030, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use firstpass_engine::Fault;
use indexmap::IndexSet;

use super::report::{Report, on_line, option, quoted};

/// The cells with other than ASCII that are looked at to guess a code page.
const SAMPLE_WORDS: usize = 20_000;

/// Decodes a file. A code page that had to be guessed is named in a warning.
pub fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    report: &mut Report,
) -> Result<Cow<'a, str>, Fault> {
    let chosen = label.map(by_label).transpose()?;
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return strictly(encoding, &bytes[mark..]);
    }
    if let Some(encoding) = chosen.or_else(|| unmarked_utf16(bytes)).or_else(|| declared(bytes)) {
        return strictly(encoding, bytes);
    }
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(text.into());
    }
    let (name, text) = match guess(bytes) {
        Some(encoding) => (encoding.name(), strictly(encoding, bytes)?),
        None => ("UTF-8 mixed with windows-1252", mixed(bytes).into()),
    };
    let sample =
        text.split(|c: char| c.is_control() || ",;\"<>".contains(c)).find(|it| !it.is_ascii());
    report.warn(format!(
        "the file is not UTF-8 and was read as {name}; if {} looks wrong, set {}",
        quoted(sample.unwrap_or_default()),
        option("encoding")
    ));
    Ok(text)
}

fn by_label(label: &str) -> Result<&'static Encoding, Fault> {
    let label = match label.trim().to_ascii_lowercase().as_str() {
        "cp936" => "gbk",
        "cp932" => "shift_jis",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "utf16" => "utf-16",
        "latin-1" => "latin1",
        "utf-8-sig" => "utf-8",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let known = "such as utf-8, utf-16le, windows-1252 or gb18030";
        let detail = format!("{} takes a label {known}, not {}", option("encoding"), quoted(label));
        Fault::new("unknown_encoding", detail)
    })
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Fault> {
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    if !malformed {
        return Ok(text);
    }
    let before = text.split('\u{fffd}').next().unwrap_or_default();
    let detail = format!(
        "the text is not valid {} here; save it as UTF-8, or set {}",
        encoding.name(),
        option("encoding")
    );
    Err(on_line(Fault::new("invalid_encoding", detail), 1 + line_ends(before.as_bytes())))
}

/// Counts LF, CRLF and a lone CR as one line end each.
pub fn line_ends(bytes: &[u8]) -> usize {
    let ends = |&(at, &byte): &(usize, &u8)| {
        byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    bytes.iter().enumerate().filter(ends).count()
}

/// The lines of a text with any kind of line end, numbered from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')))
}

/// In UTF-16, every other byte of a Latin letter is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(200);
    let zeros = |side: usize| pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let sides = [(1, UTF_16LE), (0, UTF_16BE)];
    sides.into_iter().find(|(side, _)| zeros(*side) * 2 > pairs().count()).map(|side| side.1)
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.strip_prefix(b"<?xml")?;
    let head =
        str::from_utf8(&head[..head.iter().take(200).position(|&byte| byte == b'>')?]).ok()?;
    let label = head.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    by_label(label).ok().map(Encoding::output_encoding).filter(|encoding| *encoding != UTF_8)
}

/// The code page of bytes that are not UTF-8, or nothing for UTF-8 with stray bytes in it.
fn guess(bytes: &[u8]) -> Option<&'static Encoding> {
    // A word that a table repeats a thousand times is no more evidence than one that stands once.
    let words = bytes
        .split(|byte| b"\r\n\t,;\"<>".contains(byte))
        .filter(|word| !word.is_ascii() && word.len() < 4096);
    let words: IndexSet<&[u8]> = words.take(SAMPLE_WORDS).collect();
    let sample = words.into_iter().collect::<Vec<_>>().join(&b'\n');
    // Primavera leaves byte-order marks inside the notes of files in any code page.
    let is_evidence = |run: &&[u8]| !run.is_empty() && *run != b"\xef\xbb\xbf";
    let runs: Vec<&[u8]> = sample.split(u8::is_ascii).filter(is_evidence).collect();
    let is_chinese = looks_chinese(&sample, &runs);
    let in_utf8 = runs.iter().filter(|run| str::from_utf8(run).is_ok()).count();
    if !is_chinese && in_utf8 > 0 && in_utf8 * 2 >= runs.len() {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The detector is made for pages of prose. On a few words, the two code pages that planners
    // use most are the better bet.
    let is_scant = runs.iter().map(|run| run.len()).sum::<usize>() < 48;
    Some(match guess {
        _ if is_chinese && (is_scant || guess.is_single_byte()) => GB18030,
        _ if is_scant && looks_western(&runs) => WINDOWS_1252,
        _ if guess == GBK => GB18030,
        _ => guess,
    })
}

/// Mostly pairs that are common characters of GB 2312, and not just accents within Latin words.
fn looks_chinese(sample: &[u8], runs: &[&[u8]]) -> bool {
    let common = |pair: &&[u8]| matches!(pair, [0xa1..=0xa3 | 0xb0..=0xd7, 0xa1..=0xfe]);
    let pairs = || runs.iter().flat_map(|run| run.chunks(2));
    let in_word = |at: &[u8]| {
        (at[0].is_ascii_alphabetic() || at[3].is_ascii_alphabetic())
            && at.iter().map(u8::is_ascii).eq([true, false, false, true])
    };
    pairs().filter(common).count() * 2 >= pairs().count()
        && sample.windows(4).filter(|at| in_word(at)).count() * 2 <= runs.len()
        && !GB18030.decode_without_bom_handling(sample).1
}

/// Accented letters, punctuation and the signs of a drawing, one or two at a time.
fn looks_western(runs: &[&[u8]]) -> bool {
    let is_usual = |byte: &u8| {
        *byte >= 0xc0
            || b"\x80\x85\x91\x92\x93\x94\x96\x97\x9c\xa0\xa3\xab\xb0\xb1\xb2\xb5\xba\xbb\xbd"
                .contains(byte)
    };
    runs.iter().all(|run| run.len() <= 2 && run.iter().all(is_usual))
}

fn mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
