//! Hands the system's time zone data to the engine, which takes it if it is newer than its own.

use std::fs;
use std::path::{Path, PathBuf};

use firstpass_engine::TimeZone;

const USUAL_FOLDERS: [&str; 3] =
    ["/usr/share/zoneinfo", "/usr/share/lib/zoneinfo", "/etc/zoneinfo"];
/// Copies of the whole database, and the machine's own settings.
const NOT_ZONES: [&str; 4] = ["posix", "right", "posixrules", "localtime"];
/// The parts of the longest names, such as `America/Argentina/Salta`.
const DEPTH: usize = 3;

/// Comes before any use of a zone. Gives a warning if the data is not as it should be.
pub fn load() -> Option<String> {
    let chosen = std::env::var_os("TZDIR").filter(|it| !it.is_empty()).map(PathBuf::from);
    let usual = || USUAL_FOLDERS.iter().map(PathBuf::from).find(|folder| folder.is_dir());
    let folder = chosen.clone().or_else(usual)?;
    let place = folder.display();
    let Some(release) = release(&folder) else {
        return chosen.map(|_| {
            format!(
                "TZDIR is {place}, where no tzdata.zi or +VERSION names a release, so the built-in \
                 time zones are used"
            )
        });
    };
    let zones = std::iter::once(&folder).flat_map(|folder| zones(folder, "", DEPTH));
    let damaged = TimeZone::offer(&release, zones).join(", ");
    (!damaged.is_empty()).then(|| {
        format!("these time zones in {place} are damaged, and keep their built-in rules: {damaged}")
    })
}

/// Linux names it on the first line of `tzdata.zi`, and macOS in `+VERSION`.
fn release(folder: &Path) -> Option<String> {
    [("tzdata.zi", "# version "), ("+VERSION", "")].into_iter().find_map(|(file, prefix)| {
        let text = fs::read_to_string(folder.join(file)).ok()?;
        Some(text.lines().next()?.strip_prefix(prefix)?.trim().to_owned())
    })
}

/// The name and the data of each TZif file. All are read at once, so that an update of the system
/// cannot leave a running process with a mix of two releases.
fn zones(folder: &Path, prefix: &str, depth: usize) -> Vec<(String, Vec<u8>)> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), format!("{prefix}{}", entry.file_name().display()));
        if NOT_ZONES.contains(&name.as_str()) {
            continue;
        }
        if path.is_dir() && depth > 1 {
            found.extend(zones(&path, &format!("{name}/"), depth - 1));
        } else if let Some(data) = fs::read(path).ok().filter(|data| data.starts_with(b"TZif")) {
            found.push((name, data));
        }
    }
    found
}
