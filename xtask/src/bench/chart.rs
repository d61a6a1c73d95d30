//! Draws our channel's throughput beside its peers', as SVG.

use super::results::Line;

/// Each contender's name in the results, its label and its colour.
const SERIES: [(&str, &str, &str); 7] = [
    ("channel", "queue-blocking", "#0b62d6"),
    ("kanal", "kanal", "#4d9e6a"),
    ("tachyonix", "tachyonix", "#3fb6c4"),
    ("crossfire", "crossfire", "#e08a1e"),
    ("tokio", "tokio", "#c8434f"),
    ("crossbeam", "crossbeam", "#9467bd"),
    ("flume", "flume", "#8c8c8c"),
];

/// Each panel's title, the prefixes of its rows, and how many parts of a row's name its label omits.
const PANELS: [(&str, &[&str], usize); 3] = [
    ("Async services with many channels, multi-threaded", &["services/multi/"], 2),
    ("Async services with many channels, one thread", &["services/single/"], 2),
    (
        "One saturated channel, producer x consumer threads",
        &["bounded/cap64/", "bounded/cap1024/"],
        1,
    ),
];

const TITLE: &str = "Millions of messages a second (higher is better)";
const WIDTH: f64 = 860.0;
const LEFT: f64 = 50.0;
const SPAN: f64 = WIDTH - LEFT - 10.0;
const LEGEND_HEIGHT: f64 = 66.0;
const PANEL_HEIGHT: f64 = 200.0;
const PLOT_HEIGHT: f64 = 135.0;

/// Millions of items a second, and the colour, of each contender that the row has.
fn bars(line: &Line) -> Vec<(f64, &'static str)> {
    let nanos = |name: &str| {
        let peer = line.peers.iter().find(|peer| peer.name == name).map(|peer| peer.nanos);
        peer.or((name == line.subject).then_some(line.nanos))
    };
    SERIES.iter().filter_map(|(name, _, colour)| Some((1e3 / nanos(name)?, *colour))).collect()
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn heading(y: f64, size: u32, content: &str) -> String {
    format!("<g font-size=\"{size}\">{}</g>\n", text(LEFT, y, "start", content).trim_end())
}

fn rect(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    let size = format!("width=\"{width:.1}\" height=\"{height:.1}\"");
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" {size} fill=\"{colour}\"/>\n")
}

/// A group of bars for each row, standing on `base`.
fn plot(rows: &[&Line], omitted: usize, base: f64) -> String {
    let fastest = rows.iter().flat_map(|line| bars(line)).map(|bar| bar.0).fold(1.0, f64::max);
    let step = [5.0, 10.0, 20.0, 50.0].into_iter().find(|step| 5.0 * step >= fastest);
    let step = step.unwrap_or(100.0);
    let steps = (fastest / step).ceil();
    let (scale, pitch) = (PLOT_HEIGHT / (steps * step), SPAN / rows.len() as f64);
    let mut body = String::new();
    for level in (0..=steps as u32).map(|nth| f64::from(nth) * step) {
        body += &rect(LEFT, base - level * scale, SPAN, 1.0, "#ddd");
        body += &text(LEFT - 8.0, base - level * scale + 5.0, "end", &level.to_string());
    }
    for (index, line) in rows.iter().enumerate() {
        let (left, bars) = (LEFT + index as f64 * pitch, bars(line));
        let width = pitch / (bars.len() + 1) as f64;
        for (place, (rate, colour)) in bars.into_iter().enumerate() {
            let x = left + (place as f64 + 0.5) * width;
            body += &rect(x, base - rate * scale, width - 1.0, rate * scale, colour);
        }
        let label = Vec::from_iter(line.row.split('/').skip(omitted)).join(" ");
        body += &text(left + pitch / 2.0, base + 17.0, "middle", &label);
    }
    body
}

pub fn draw(lines: &[Line]) -> String {
    let height = LEGEND_HEIGHT + PANELS.len() as f64 * PANEL_HEIGHT;
    let mut body = rect(0.0, 0.0, WIDTH, height, "#fff") + &heading(26.0, 16, TITLE);
    for (index, (_, label, colour)) in SERIES.iter().enumerate() {
        let x = LEFT + index as f64 * SPAN / SERIES.len() as f64;
        body += &(rect(x, 43.0, 12.0, 12.0, colour) + &text(x + 17.0, 54.0, "start", label));
    }
    for (index, (title, prefixes, omitted)) in PANELS.into_iter().enumerate() {
        let top = LEGEND_HEIGHT + index as f64 * PANEL_HEIGHT;
        let is_shown = |line: &&Line| prefixes.iter().any(|prefix| line.row.starts_with(prefix));
        let rows = Vec::from_iter(lines.iter().filter(|line| line.is_whole()).filter(is_shown));
        body += &(heading(top + 20.0, 14, title) + &plot(&rows, omitted, top + 35.0 + PLOT_HEIGHT));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" \
         font-family=\"sans-serif\" font-size=\"11\" fill=\"#222\">\n<title>{TITLE}</title>\n{body}</svg>\n"
    )
}
