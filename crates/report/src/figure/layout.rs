//! Plots set out on a grid, each with its title and axes.

use super::data::{Chart, MOST_PLOTS, Plot};
use super::legend;
use super::marks::Frame;
use super::scale::Tick;
use super::spec::{Figure, Mark};
use crate::svg::{self, Anchor, Drawing, Font, LINE_PX, Path, Rect, SOFT, Svg};

const GRID: &str = "#e7eaee";
const GAP_PX: f64 = 10.0;
/// Between a frame and its tick labels.
const TICK_PX: f64 = 7.0;
const RIGHT_PX: f64 = 16.0;
/// What usually stands to the left of a frame.
const SIDE_PX: f64 = 70.0;
/// A single plot across the whole page would be too flat.
const SINGLE_PX: f64 = 680.0;

/// A tick's position, and its label in lines.
type Label = (f64, Vec<String>);

/// What stands to the left of a frame.
struct Side {
    height: f64,
    title: Vec<String>,
    ticks: Vec<Label>,
}

impl Side {
    fn of(plot: &Plot<'_>, usual_height: f64, cell_px: f64) -> Self {
        let list = plot.y.scale.categories().filter(|_| !plot.has_tiles());
        let bars = plot.traces.iter().filter(|trace| !trace.layer.stacked).map(|trace| trace.slot.1).max().unwrap_or(1);
        let row_px = (2.0 * LINE_PX + 2.0).max(12.0 * bars as f64);
        let height = list.map_or(usual_height, |names| (row_px * names.len() as f64).clamp(90.0, 1200.0));
        let lines = |label: &str| svg::wrapped(label, 0.38 * cell_px, 2);
        let ticks = plot.y.scale.ticks(height, |label| LINE_PX * lines(label).len() as f64 + 1.0);
        let ticks = ticks.into_iter().map(|tick| (tick.share, lines(&tick.label))).collect();
        Self { height, title: svg::wrapped(&plot.y.label, height.max(60.0), 2), ticks }
    }

    fn width(&self) -> f64 {
        let labels = svg::widest_px(self.ticks.iter().flat_map(|(_, lines)| lines));
        LINE_PX * self.title.len() as f64 + 8.0 + labels + TICK_PX
    }
}

pub fn draw(figure: &Figure, chart: &Chart<'_>, page_px: f64, title: &str) -> String {
    let plots = &chart.plots[..chart.plots.len().min(MOST_PLOTS)];
    let is_wide = page_px > Drawing::NARROW_PX;
    let columns = if is_wide { figure.columns.map_or(2, |count| count.get()).min(plots.len().max(1)) } else { 1 };
    let width = if columns == 1 { page_px.min(SINGLE_PX) } else { page_px };
    let cell_px = (width - GAP_PX * (columns - 1) as f64) / columns as f64;
    let usual_height = (0.55 * cell_px).clamp(190.0, 300.0);
    let usual_height = figure.height_px.map_or(usual_height, |height| height.get().max(60) as f64);
    // A plot that is to scale is narrowed to fit its height, so this must leave it room for its labels.
    let height = |plot: &Plot<'_>| {
        plot.aspect.map_or(usual_height, |aspect| (aspect * (cell_px - SIDE_PX - RIGHT_PX)).min(1.3 * usual_height))
    };
    let sides: Vec<Side> = plots.iter().map(|plot| Side::of(plot, height(plot), cell_px)).collect();
    let left_px = sides.iter().map(Side::width).fold(0.0, f64::max);

    let mut svg = Svg::default();
    let mut top = chart.legend.draw(&mut svg, if is_wide { left_px.min(70.0) } else { 4.0 }, width);
    let plots: Vec<(&Plot<'_>, &Side)> = plots.iter().zip(&sides).collect();
    // A colour bar closes its panel's rows.
    for run in plots.chunk_by(|(a, _), (b, _)| a.panel == b.panel || (a.value.is_none() && b.value.is_none())) {
        for row in run.chunks(columns) {
            // Bold type is wider.
            let heading = |plot: &Plot<'_>| svg::wrapped(&plot.title, (cell_px - left_px) / 1.1, 2);
            let heading_lines = row.iter().map(|(plot, _)| heading(plot).len()).max().unwrap_or(0);
            let frame_top = top + 10.0 + LINE_PX * heading_lines as f64 + if heading_lines > 0 { 3.0 } else { 0.0 };
            let heading_top = top + 4.0 + 0.5 * LINE_PX;
            for (index, (plot, side)) in row.iter().enumerate() {
                let cell_left = (cell_px + GAP_PX) * index as f64;
                let room_px = cell_px - left_px - RIGHT_PX;
                let own_px = plot.aspect.map_or(room_px, |aspect| (side.height / aspect).min(room_px));
                let own_height = plot.aspect.map_or(side.height, |aspect| own_px * aspect);
                let corner = (cell_left + left_px + own_px, frame_top + own_height);
                let frame = Frame { plot, area: Rect::between((cell_left + left_px, frame_top), corner) };
                svg.lines(
                    (frame.area.left, heading_top),
                    &heading(plot),
                    Font { bold: true, ..Font::at(Anchor::Start) },
                );
                top = top.max(draw_plot(&mut svg, &frame, side, cell_left) + 8.0);
            }
        }
        if let Some(value) = &run[0].0.value {
            top += legend::colour_bar(&mut svg, value, left_px.min(70.0), width - RIGHT_PX, top);
        }
    }
    svg.finish(width, top.max(1.0), title)
}

/// The labels under a frame. Names of categories are wrapped, and thinned only if there are many.
fn bottom_labels(frame: &Frame<'_>) -> Vec<Label> {
    let (scale, length) = (&frame.plot.x.scale, frame.area.width());
    let room = scale.categories().map_or(length, |names| {
        let own = length / names.len().max(1) as f64 - 6.0;
        let words = svg::widest_px(names.iter().flat_map(|name| name.split_inclusive([' ', '_'])).map(str::trim_end));
        own.max(words.min(if names.len() > 8 { 90.0 } else { 50.0 }))
    });
    let lines = |label: &str| svg::wrapped(label, room, 3);
    let gap = if scale.categories().is_some() { 5.0 } else { 16.0 };
    let ticks = scale.ticks(length, |label| svg::widest_px(lines(label)) + gap);
    let label = |tick: Tick| {
        let lines = lines(&tick.label);
        let overhangs = frame.x_at(tick.share) + 0.5 * svg::widest_px(&lines) > frame.area.right + RIGHT_PX;
        (tick.share, if overhangs { Vec::new() } else { lines })
    };
    ticks.into_iter().map(label).collect()
}

/// Gives the height at which the plot ends.
fn draw_plot(svg: &mut Svg, frame: &Frame<'_>, side: &Side, cell_left: f64) -> f64 {
    let (plot, Rect { left, top, right, bottom }) = (frame.plot, frame.area);
    let labels = bottom_labels(frame);
    let (mut grid, mut axes) = (Path::default(), Path::default());
    axes.line([(left, top), (left, bottom), (right, bottom)]);
    let tick_length = |lines: &[String]| if lines.is_empty() { 2.5 } else { 4.5 };
    for (share, lines) in &labels {
        let x = frame.x_at(*share);
        axes.line([(x, bottom), (x, bottom + tick_length(lines))]);
        if !lines.is_empty() && plot.x.scale.categories().is_none() {
            grid.line([(x, top), (x, bottom)]);
        }
        svg.lines((x, bottom + TICK_PX + 0.5 * LINE_PX), lines, Font::at(Anchor::Middle));
    }
    for (share, lines) in &side.ticks {
        let y = frame.y_at(*share);
        axes.line([(left - tick_length(lines), y), (left, y)]);
        if !lines.is_empty() && plot.y.scale.categories().is_none() {
            grid.line([(left, y), (right, y)]);
        }
        svg.lines((left - TICK_PX, y - 0.5 * LINE_PX * (lines.len() as f64 - 1.0)), lines, Font::at(Anchor::End));
    }
    svg.stroke(&grid, GRID, 1.0);
    frame.draw(svg);
    svg.stroke(&axes, SOFT, 1.0);

    let middle = (0.5 * (left + right), 0.5 * (top + bottom));
    if plot.traces.iter().all(|trace| trace.layer.mark == Mark::Rule) {
        svg.text(middle, "No data", Font { colour: SOFT, ..Font::at(Anchor::Middle) });
    }
    svg.lines(
        (cell_left + 1.0 + 0.5 * LINE_PX, middle.1),
        &side.title,
        Font { turned: true, ..Font::at(Anchor::Middle) },
    );
    let label_lines = labels.iter().map(|(_, lines)| lines.len()).max().unwrap_or(0);
    let title_top = bottom + TICK_PX + LINE_PX * label_lines as f64 + 4.0;
    let title = svg::wrapped(&plot.x.label, right - left + 2.0 * RIGHT_PX, 2);
    svg.lines((middle.0, title_top + 0.5 * LINE_PX), &title, Font::at(Anchor::Middle));
    title_top + LINE_PX * title.len() as f64
}
