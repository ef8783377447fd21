//! Draws the chart that the documentation shows.

use crate::race::Table;

/// One group of bars: each engine's time over that of the table's first.
pub struct Panel<'a> {
    pub table: &'a Table,
    /// The engine that is ours, and those to set beside it.
    pub ours: &'a str,
    pub others: &'a [&'a str],
}

pub fn draw(panels: &[Panel<'_>]) -> String {
    const BAR_START: f64 = 130.0;
    const LONGEST_BAR: f64 = 440.0;
    let (mut body, mut y) = (String::new(), 8);
    for Panel { table, ours, others } in panels {
        let bar = |engine: &&str| {
            Some((
                if engine == ours { "formulift" } else { engine }.to_owned(),
                table.ratio(engine, table.engines[0])?,
            ))
        };
        let mut bars: Vec<_> = [*ours].iter().chain(*others).filter_map(bar).collect();
        bars.sort_by(|a, b| a.1.total_cmp(&b.1));
        y += 26;
        body += &format!(
            "<text x='12' y='{y}' font-weight='bold'>{}: time against native Rust, shorter is faster</text>\n",
            table.title
        );
        let scale = LONGEST_BAR / bars.last().map_or(1.0, |bar| bar.1);
        for (name, ratio) in bars {
            y += 22;
            let (width, color) = (ratio * scale, if name == "formulift" { "#d9480f" } else { "#adb5bd" });
            body += &format!(
                "<text x='{}' y='{y}' text-anchor='end'>{name}</text><rect x='{BAR_START}' y='{}' width='{width:.1}' height='16' fill='{color}'/><text x='{:.1}' y='{y}'>{ratio:.2}×</text>\n",
                BAR_START - 8.0,
                y - 13,
                BAR_START + width + 6.0,
            );
        }
        y += 8;
    }
    let height = y + 12;
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 {height}' width='640' height='{height}' font-family='sans-serif' font-size='13' fill='#212529'>\n<rect width='640' height='{height}' fill='white'/>\n{body}</svg>\n"
    )
}
