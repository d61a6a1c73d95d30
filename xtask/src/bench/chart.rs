//! Draws the bounded channel's throughput beside its peers', as SVG.

use super::results::Line;

/// Each contender's name in the results, its label and its colour.
const SERIES: [(&str, &str, &str); 5] = [
    ("channel", "queue-blocking", "#0b62d6"),
    ("crossfire", "crossfire", "#e08a1e"),
    ("kanal", "kanal", "#4d9e6a"),
    ("crossbeam", "crossbeam-channel", "#9467bd"),
    ("flume", "flume", "#8c8c8c"),
];

const WIDTH: f64 = 860.0;
const LEFT: f64 = 50.0;
const TOP: f64 = 80.0;
const BASE: f64 = 310.0;
const GRID_STEP: f64 = 50.0;

/// Millions of items a second.
fn rate(line: &Line, contender: &str) -> f64 {
    let peer = line.peers.iter().find(|peer| peer.name == contender);
    1e3 / peer.map_or(line.nanos, |peer| peer.nanos)
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn rect(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    let size = format!("width=\"{width:.1}\" height=\"{height:.1}\"");
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" {size} fill=\"{colour}\"/>\n")
}

pub fn draw(lines: &[Line]) -> String {
    let groups = Vec::from_iter(lines.iter().filter_map(|line| {
        let (capacity, shape) = line.row.strip_prefix("bounded/cap")?.split_once('/')?;
        (["64", "1024"].contains(&capacity) && !shape.contains(' '))
            .then(|| (capacity, shape, SERIES.map(|series| rate(line, series.0))))
    }));
    let fastest = groups.iter().flat_map(|group| group.2).fold(1.0, f64::max);
    let steps = (fastest / GRID_STEP).ceil();
    let scale = (BASE - TOP) / (steps * GRID_STEP);

    let mut body = rect(0.0, 0.0, WIDTH, 360.0, "#fff");
    let title =
        "Bounded channels: millions of u64 a second, producers x consumers (higher is better)";
    body += &format!("<g font-size=\"16\">{}</g>\n", text(LEFT, 26.0, "start", title));
    for (index, (_, label, colour)) in SERIES.iter().enumerate() {
        let x = LEFT + index as f64 * 160.0;
        body += &(rect(x, 43.0, 12.0, 12.0, colour) + &text(x + 17.0, 54.0, "start", label));
    }
    for level in (0..=steps as u32).map(|step| f64::from(step) * GRID_STEP) {
        body += &rect(LEFT, BASE - level * scale, WIDTH - LEFT - 10.0, 1.0, "#ddd");
        body += &text(LEFT - 8.0, BASE - level * scale + 5.0, "end", &level.to_string());
    }
    let pitch = (WIDTH - LEFT - 10.0) / groups.len() as f64;
    let bar = pitch / (SERIES.len() + 1) as f64;
    for (index, (capacity, shape, rates)) in groups.iter().enumerate() {
        let left = LEFT + index as f64 * pitch;
        for (place, (rate, (.., colour))) in rates.iter().zip(SERIES).enumerate() {
            let x = left + (place as f64 + 0.5) * bar;
            body += &rect(x, BASE - rate * scale, bar - 1.0, rate * scale, colour);
        }
        body += &text(left + pitch / 2.0, BASE + 19.0, "middle", shape);
        body += &text(left + pitch / 2.0, BASE + 36.0, "middle", &format!("capacity {capacity}"));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} 360\" role=\"img\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n<title>{title}</title>\n{body}</svg>\n"
    )
}
