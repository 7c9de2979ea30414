//! Knows a file by its content, and says how to export the ones that cannot be read.

use std::borrow::Cow;

use firstpass_engine::Fault;

use super::machine::qdas;
use super::report::Report;
use super::schedule::xer;
use super::{Format, ReadOptions, text};

/// A file whose format is known. `text` is empty for a workbook.
pub struct Source<'a> {
    pub format: Format,
    pub bytes: &'a [u8],
    pub text: Cow<'a, str>,
}

const FROM_PROJECT: &str =
    "in Microsoft Project choose File > Save As, with the type \"XML Format (*.xml)\"";
const FROM_P6: &str = "in P6 choose File > Export, with the format \"Primavera PM - (XER)\"";
const FROM_SHEET: &str = "save it as an Excel workbook (.xlsx) or as CSV";

pub fn unsupported(what: &str, remedy: &str) -> Fault {
    Fault::new("unsupported_format", format!("this is {what}, which cannot be read; {remedy}"))
}

pub fn open<'a>(
    bytes: &'a [u8],
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Source<'a>, Fault> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Ok(Source { format: Format::Xlsx, bytes, text: "".into() });
    }
    refuse_binary(bytes)?;
    let label = options.encoding.as_deref();
    let text = if bytes.starts_with(b"ERMHDR") {
        text::decode(&xer::without_unread_rows(bytes), label, report)?.into_owned().into()
    } else {
        text::decode(bytes, label, report)?
    };
    let text = without_fence(text);
    Ok(Source { format: format_of(text.trim_start())?, bytes, text })
}

fn refuse_binary(bytes: &[u8]) -> Result<(), Fault> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        // The streams of a compound file are named in UTF-16.
        let holds = |name: &str| {
            let name: Vec<u8> = name.bytes().flat_map(|byte| [byte, 0]).collect();
            bytes.windows(name.len()).any(|window| window == name)
        };
        return Err(if holds("EncryptedPackage") {
            unsupported("a workbook with a password", "save a copy without one")
        } else if holds("Workbook") && !holds("Props") {
            unsupported("an Excel 97-2003 workbook (.xls)", FROM_SHEET)
        } else {
            unsupported(
                "a binary Microsoft Project file (.mpp) or another Office file",
                FROM_PROJECT,
            )
        });
    }
    let known: [(&[u8], &str, &str); 7] = [
        (b"%PDF", "a PDF", "export the data from the program that made it"),
        (b"\x1f\x8b", "a gzip archive", "unpack it first"),
        (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"),
        (b"Rar!\x1a", "a RAR archive", "unpack it first"),
        (b"\xff\xfe\0\0", "text in UTF-32", "save it as UTF-8"),
        (b"MPX,", "a Microsoft Project Exchange file (.mpx)", FROM_PROJECT),
        (b"SQLite format 3", "a database", FROM_P6),
    ];
    match known.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        Some((_, what, remedy)) => Err(unsupported(what, remedy)),
        None => Ok(()),
    }
}

/// Text copied from a chat or a README keeps its code fence. Lines keep their numbers.
fn without_fence(text: Cow<'_, str>) -> Cow<'_, str> {
    let inner = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    match inner {
        Some(inner) => inner.trim_start_matches(char::is_alphanumeric).to_owned().into(),
        None => text,
    }
}

fn format_of(text: &str) -> Result<Format, Fault> {
    let head = &text[..text.floor_char_boundary(4096)];
    let first_line = head.split(['\n', '\r']).next().unwrap_or_default();
    let counts: Vec<&str> = first_line.split_whitespace().collect();
    let after_bracket = head.strip_prefix('[').map(str::trim_start);
    let is_list = after_bracket.is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    let is_control = |c: &char| c.is_control() && !c.is_whitespace();
    if text.is_empty() {
        Err(Fault::new("empty_file", "the file is empty"))
    } else if head.starts_with("ERMHDR") || (head.contains("%T\t") && head.contains("\n%F\t")) {
        Ok(Format::PrimaveraXer)
    } else if qdas::is_key_line(first_line) {
        Ok(Format::Qdas)
    } else if head.starts_with('{') || is_list || (head.starts_with("//") && head.contains('{')) {
        Ok(Format::Json)
    } else if head.starts_with('<') {
        xml_format(head)
    } else if head.contains("PRECEDENCE RELATIONS") || head.contains("incl. supersource") {
        Ok(Format::Psplib)
    } else if counts.len() >= 2 && counts.iter().all(|count| count.parse::<u64>().is_ok()) {
        Ok(Format::Patterson)
    } else if head.chars().filter(is_control).count() * 20 > head.len() {
        let remedy = "send JSON, CSV, xlsx, MS Project XML, Primavera XER, PSPLIB or Patterson";
        Err(unsupported("a binary file of unknown kind", remedy))
    } else {
        Ok(Format::Csv)
    }
}

fn xml_format(head: &str) -> Result<Format, Fault> {
    if head.contains("BusinessObjects") || head.contains("xmlns.oracle.com/Primavera") {
        Err(unsupported("a Primavera P6 XML file", FROM_P6))
    } else if head.contains("urn:schemas-microsoft-com:office:spreadsheet") {
        Err(unsupported("an XML Spreadsheet 2003", FROM_SHEET))
    } else if head.contains("QIFDocument") {
        Ok(Format::Qif)
    } else if head.contains("<Project") || head.contains("schemas.microsoft.com/project") {
        Ok(Format::MsProjectXml)
    } else {
        Err(unsupported("XML or HTML, but neither MS Project XML nor QIF", FROM_PROJECT))
    }
}
