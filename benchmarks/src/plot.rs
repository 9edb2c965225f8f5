//! Time against size, on logarithmic axes, as SVG.

use std::fmt::Write;

pub struct Series {
    pub name: String,
    /// Expressions and milliseconds.
    pub points: Vec<(f64, f64)>,
}

const COLOURS: [&str; 5] = ["#0072b2", "#009e73", "#d55e00", "#cc79a7", "#000000"];
const LEFT: f64 = 70.0;
const RIGHT: f64 = 520.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 320.0;

/// The powers of ten around some numbers.
fn decades(values: impl Iterator<Item = f64> + Clone) -> (i32, i32) {
    let powers = values.map(f64::log10);
    (powers.clone().fold(f64::MAX, f64::min).floor() as i32, powers.fold(f64::MIN, f64::max).ceil() as i32)
}

pub fn svg(series: &[Series]) -> Result<String, std::fmt::Error> {
    let points = series.iter().flat_map(|series| &series.points);
    let (sizes, times) = (decades(points.clone().map(|point| point.0)), decades(points.map(|point| point.1)));
    let share = |value: f64, (low, high): (i32, i32)| (value.log10() - f64::from(low)) / f64::from(high - low);
    let x = |size: f64| LEFT + (RIGHT - LEFT) * share(size, sizes);
    let y = |time: f64| BOTTOM - (BOTTOM - TOP) * share(time, times);
    let mut out = String::new();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 370" font-family="sans-serif" font-size="12">"#
    )?;
    writeln!(out, r#"<rect width="720" height="370" fill="white"/>"#)?;
    for size in (sizes.0..=sizes.1).map(|power| 10_f64.powi(power)) {
        writeln!(
            out,
            r##"<path d="M{0:.0} {TOP}V{BOTTOM}" stroke="#ddd"/><text x="{0:.0}" y="338" text-anchor="middle">{size}</text>"##,
            x(size)
        )?;
    }
    for time in (times.0..=times.1).map(|power| 10_f64.powi(power)) {
        writeln!(
            out,
            r##"<path d="M{LEFT} {0:.0}H{RIGHT}" stroke="#ddd"/><text x="62" y="{0:.0}" dy="4" text-anchor="end">{time}</text>"##,
            y(time)
        )?;
    }
    writeln!(out, r#"<text x="295" y="360" text-anchor="middle">expressions</text>"#)?;
    writeln!(out, r#"<text transform="translate(16 170) rotate(-90)" text-anchor="middle">milliseconds</text>"#)?;
    for (index, (Series { name, points }, colour)) in series.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let line: Vec<String> = points.iter().map(|(size, time)| format!("{:.1},{:.1}", x(*size), y(*time))).collect();
        writeln!(out, r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#, line.join(" "))?;
        writeln!(out, r#"<text x="540" y="{}" fill="{colour}">{name}</text>"#, 40 + 20 * index)?;
    }
    Ok(out + "</svg>\n")
}
