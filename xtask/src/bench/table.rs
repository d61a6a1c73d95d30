//! Markdown tables, padded so that they also read well in a terminal.

use super::results::Line;

pub fn ratios<'a>(lines: impl IntoIterator<Item = &'a Line>) -> String {
    let rows = lines.into_iter().filter_map(|line| {
        let (best, others) = line.peers.split_first()?;
        let others = others.iter().map(|peer| format!("{} {}", peer.name, nanos(peer.nanos)));
        Some([
            line.row.clone(),
            line.subject.clone(),
            nanos(line.nanos),
            format!("{} {}", best.name, nanos(best.nanos)),
            format!("{:.2}", best.ratio),
            Vec::from_iter(others).join(", "),
        ])
    });
    render(["Row", "Ours", "ns", "Best peer, ns", "Ratio", "Other peers, ns"], rows)
}

/// How far `ratios`, which are in order, spread.
pub fn range(ratios: &[f64]) -> String {
    match ratios {
        [least, .., most] => format!("{least:.2} to {most:.2} in {} runs", ratios.len()),
        _ => "one run".into(),
    }
}

pub fn nanos(nanos: f64) -> String {
    let decimals = usize::from(nanos < 100.0) + usize::from(nanos < 10.0);
    format!("{nanos:.decimals$}")
}

pub fn render<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let mut rows = Vec::from_iter(rows);
    if rows.is_empty() {
        return String::new();
    }
    rows.splice(0..0, [header.map(String::from), [(); N].map(|()| "---".into())]);
    // The last column is left ragged, since it can be very wide.
    let width = |column: usize| {
        rows.iter().filter(|_| column + 1 < N).map(|row: &[String; N]| row[column].len()).max()
    };
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!(" {cell:<width$} |"));
        format!("|{}\n", String::from_iter(cells))
    };
    rows.iter().map(line).collect()
}
