use encoding_rs::{Encoding, GB18030, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::*;

fn list(name: &str) -> String {
    format!("id,name,duration\r\n1,{name},2h\r\n")
}

fn saved(name: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(&list(name)).0.into_owned()
}

#[test]
fn a_single_word_is_enough_to_tell_the_usual_code_pages() {
    let chinese =
        ["铆接", "钻孔", "装配", "机翼对接", "涂胶", "孔", "A段铆接", "检验（终检）", "锪窝"];
    let western =
        ["Größe prüfen", "Perçage", "Ø 4,8", "5 µm", "90°", "Inspeção", "INSPEÇÃO", "l’aile", "é"];
    let cases = chinese.map(|name| (name, GB18030)).into_iter();
    let cases = cases.chain(western.map(|name| (name, WINDOWS_1252)));
    for (name, encoding) in
        cases.chain([("Клёпка обшивки", WINDOWS_1251), ("リベット打ち", SHIFT_JIS)])
    {
        let station = read(saved(&format!("\"{name}\""), encoding));
        assert_eq!(each(&station, "name"), json!([name]));
        warns(&station.warnings, &[encoding.name(), "--encoding"]);
    }
}

#[test]
fn marks_and_utf16_need_no_guess() {
    let text = list("铆接");
    let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
    ] {
        let station = read(bytes);
        assert_eq!((each(&station, "name"), station.warnings.len()), (json!(["铆接"]), 0));
    }
}

#[test]
fn the_option_settles_the_encoding() {
    let bytes = saved("리벳", encoding_rs::EUC_KR);
    assert_eq!(each(&read_with(&bytes, json!({"encoding": "cp949"})), "name"), json!(["리벳"]));
    let with = |label: &str| refusal(read_station(&bytes, &options(json!({"encoding": label}))));
    says(&with("utf-8"), &["row 2", "invalid_encoding"]);
    says(&with("klingon"), &["unknown_encoding"]);
}

#[test]
fn a_stray_byte_does_not_spoil_the_utf8_around_it() {
    let bytes = [list("Größe").as_bytes(), b"2,Per\xe7age,1h\n"].concat();
    assert_eq!(each(&read(bytes), "name"), json!(["Größe", "Perçage"]));
}

#[test]
fn files_that_cannot_be_read_say_how_to_export_one_that_can() {
    says(
        &refused(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 MSProject.MPP14"),
        &[".mpp", "Save As", "XML"],
    );
    let p6 = r#"<?xml version="1.0"?><APIBusinessObjects><Project/></APIBusinessObjects>"#;
    says(&refused(p6), &["P6 XML", "Export", "XER"]);
    says(&refused(b"\xd0\xcf\x11\xe0 W\0o\0r\0k\0b\0o\0o\0k\0"), &[".xls", ".xlsx"]);
    says(&refused(" \n"), &["empty_file"]);
}
