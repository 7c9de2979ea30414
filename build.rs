//! Lists the files of the planner's page for `src/web` to embed, with plotly.js from its crate.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const PAGE: &str = "src/web/page";

fn main() -> Outcome {
    println!("cargo::rerun-if-changed={PAGE}");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);

    // The crate gives plotly.js only as the first of some HTML script elements.
    let scripts = plotly::Plot::offline_js_sources();
    let first = scripts.split_once('>').and_then(|(_, rest)| rest.split_once("</script>"));
    let (plotly, _) = first
        .filter(|(script, _)| script.starts_with("/**\n* plotly.js"))
        .ok_or("the plotly crate no longer gives plotly.js as its first script")?;
    fs::write(out.join("plotly.js"), plotly)?;

    let mut list = String::new();
    list_file(&mut list, "plotly.js", &out.join("plotly.js"))?;
    list_folder(&mut list, "", &env::current_dir()?.join(PAGE))?;
    Ok(fs::write(out.join("page_files.rs"), format!("&[\n{list}]\n"))?)
}

fn list_folder(list: &mut String, prefix: &str, folder: &Path) -> Outcome {
    let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (name, path) = (format!("{prefix}{}", entry.file_name().display()), entry.path());
        if path.is_dir() {
            list_folder(list, &format!("{name}/"), &path)?;
        } else {
            list_file(list, &name, &path)?;
        }
    }
    Ok(())
}

fn list_file(list: &mut String, name: &str, path: &Path) -> Outcome {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        // Type declarations, and whatever an editor has left behind.
        _ => return Ok(()),
    };
    let mut hasher = DefaultHasher::new();
    hasher.write(&fs::read(path)?);
    let tag = format!("\"{:016x}\"", hasher.finish());
    let bytes = format!("include_bytes!({path:?})");
    Ok(writeln!(
        list,
        "File {{ name: {name:?}, media_type: {media_type:?}, tag: {tag:?}, bytes: {bytes} }},"
    )?)
}
