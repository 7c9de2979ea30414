//! Limits, and tolerances as drawings write them: `±0.1`, `+0.05/-0`, or a column for each side.

use firstpass_engine::Fault;
use firstpass_engine::document::{CharacteristicDocument, CharacteristicKind};

use super::names::key;
use super::report::quoted;
use super::table::{Cell, Numbers};

pub const NOMINAL: &str = "nominal nominalvalue nom target sollwert soll nennmaß 名义值 标称值";
pub const DEVIATION: &str = "deviation dev abweichung abw écart 偏差";
pub const UPPER: &str = "uppertolerance uppertol utol tolupper plustol plustolerance tolplus \
    toleranceplus upperdeviation oberetoleranz otol 上公差 上偏差";
pub const LOWER: &str = "lowertolerance lowertol ltol tollower minustol minustolerance tolminus \
    toleranceminus lowerdeviation unteretoleranz 下公差 下偏差";

/// A reading is far outside when it passes a limit by this many half tolerances. No process that
/// is in production makes only such parts.
const FAR: f64 = 3.0;

/// The lower side and the upper.
pub type Sides = [Option<f64>; 2];

/// What a reading is judged by.
#[derive(Clone, Copy)]
pub struct Limits {
    sides: Sides,
    scale: f64,
}

impl Limits {
    pub fn of(characteristic: &CharacteristicDocument) -> Self {
        let &CharacteristicDocument { kind, lower, upper, scale, .. } = characteristic;
        if kind == CharacteristicKind::PassFail {
            return Self { sides: [None, Some(0.0)], scale: 1.0 };
        }
        let half = lower.zip(upper).map(|(lower, upper)| (upper - lower) / 2.0);
        Self { sides: [lower, upper], scale: half.or(scale).unwrap_or(1.0) }
    }

    fn outside(self, value: f64) -> f64 {
        let [lower, upper] = self.sides;
        lower.map_or(0.0, |it| it - value).max(upper.map_or(0.0, |it| value - it)).max(0.0)
    }

    /// A value on its limit has passed.
    pub fn fails(self, value: f64) -> bool {
        self.outside(value) > 0.0
    }

    pub fn is_far(self, value: f64) -> bool {
        self.outside(value) > FAR * self.scale
    }

    /// Whether these limits are meant for the deviation from `nominal`, and not for the actual
    /// value. `tolerance` is what the file allows around the nominal, as far as it says.
    pub fn suit_deviation(self, nominal: f64, tolerance: Sides) -> bool {
        let pairs = || self.sides.into_iter().zip(tolerance);
        let stated = pairs().filter_map(|(own, allowed)| Some(own? - allowed?));
        // Limits less the file's tolerances leave the size around which they were drawn.
        if let Some(centre) = mean(stated) {
            return centre.abs() < (centre - nominal).abs();
        }
        let centre = mean(self.sides.into_iter().flatten()).unwrap_or(nominal);
        let distance = |size: f64| (self.outside(size), (size - centre).abs());
        distance(0.0) < distance(nominal)
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + it));
    (count > 0.0).then(|| sum / count)
}

/// The sum as decimals would give it. In binary, 12.3 less 12 lies beyond a limit of 0.3.
pub fn sum(a: f64, b: f64) -> f64 {
    const DIGITS: f64 = 13.0;
    if a == 0.0 || b == 0.0 {
        return a + b;
    }
    let decimals = (DIGITS - a.abs().max(b.abs()).log10().ceil()).clamp(0.0, 300.0) as usize;
    format!("{:.decimals$}", a + b).parse::<f64>().unwrap_or(a + b) + 0.0
}

/// A heading's key, in which `+Tol` and `-Tol` stay apart.
pub fn heading_key(text: &str) -> String {
    let word = key(text);
    let has = |signs: &[char]| text.starts_with(signs) || text.ends_with(signs);
    match (matches!(&*word, "tol" | "tolerance"), text.contains('+'), has(&['-', '−'])) {
        (true, true, _) if !text.contains(['-', '−']) => format!("plus{word}"),
        (true, false, true) => format!("minus{word}"),
        _ => word,
    }
}

/// The lower side, from a column of its own. Some programs write it without its sign: those that
/// head it `-Tol`, and any that would otherwise leave no width. `None` where it could be either.
pub fn lower_side(lower: f64, upper: Option<f64>, heading: &str, cell: &Cell) -> Option<f64> {
    if lower <= 0.0 || cell.text().starts_with('+') {
        return Some(lower);
    }
    (heading_key(heading).contains("minus") || upper.is_some_and(|upper| lower >= upper))
        .then_some(-lower)
}

/// The nominal, if the cell has one, and the two sides: `0.1`, `±0.1`, `+0.05/-0`, `12 ±0.1`.
pub fn read(cell: &Cell, numbers: &Numbers) -> Result<(Option<f64>, [f64; 2]), Fault> {
    let Cell::Text(written) = cell else {
        return numbers.cell(cell).map(|half| (None, [-half, half]));
    };
    let invalid = || {
        let detail = format!("{} is not a tolerance such as ±0.1 or +0.05/-0", quoted(written));
        Fault::new("invalid_tolerance", detail)
    };
    let number = |text: &str| {
        let read = numbers.read(&text.replace("+ ", "+").replace("- ", "-"));
        read.map_err(|fault| if fault.code == "not_a_number" { invalid() } else { fault })
    };
    let text = written.replace(['−', '–', '－'], "-").replace('＋', "+");
    let text = text.replace("+/-", "±").replace("+-", "±");
    if let Some((nominal, half)) = text.split_once('±') {
        let nominal = Some(nominal.trim()).filter(|it| !it.is_empty()).map(number).transpose()?;
        let half = number(half.trim())?;
        return Ok((nominal, [-half, half]));
    }
    let is_signed = |term: &str| term.starts_with(['+', '-']);
    let (nominal, first, second) = match terms(&text)[..] {
        [half] if !is_signed(half) => return number(half).map(|half| (None, [-half, half])),
        [first, second] => (None, first, second),
        [nominal, first, second] => (Some(number(nominal)?), first, second),
        _ => return Err(invalid()),
    };
    let [a, b] = [number(first)?, number(second)?];
    if (a != 0.0 && !is_signed(first)) || (b != 0.0 && !is_signed(second)) {
        return Err(invalid());
    }
    Ok((nominal, [a.min(b) + 0.0, a.max(b) + 0.0]))
}

/// Each begins after a slash, or at a sign that is not an exponent's.
fn terms(text: &str) -> Vec<&str> {
    let (mut terms, mut start) = (Vec::new(), 0);
    for (at, c) in text.char_indices() {
        if c == '/' || (matches!(c, '+' | '-') && !text[..at].ends_with(['e', 'E'])) {
            terms.push(text[start..at].trim());
            start = at + usize::from(c == '/');
        }
    }
    terms.push(text[start..].trim());
    terms.retain(|term| !term.is_empty());
    terms
}
