//! The look of each series, and the keys that explain it.

use indexmap::IndexMap;
use talweg_core::table::Cell;

use super::scale::Dimension;
use super::spec::{Layer, Mark};
use super::style::{self, Colour, SHADES, Style};
use crate::svg::{self, Anchor, Font, LINE_PX, Path, Rect, Svg};

const MOST_ENTRIES: usize = 24;
const GLYPH_PX: f64 = 24.0;

#[derive(Default)]
pub struct Legend {
    entries: IndexMap<String, Entry>,
    /// How many colours have been handed out.
    colours: usize,
}

struct Entry {
    style: Style,
    marks: Vec<Mark>,
}

impl Entry {
    fn has(&self, marks: &[Mark]) -> bool {
        self.marks.iter().any(|mark| marks.contains(mark))
    }
}

const LINES: [Mark; 2] = [Mark::Line, Mark::Step];
const SHAPES: [Mark; 2] = [Mark::Points, Mark::Stems];

impl Legend {
    /// The look of a series. One name has one look throughout a figure; an empty name gets no entry.
    pub fn style(&mut self, layer: &Layer, name: &str, value: Option<Cell<'_>>, graded: Option<Colour>) -> Style {
        let given = value.and_then(|value| layer.colours.get(&value.to_string()).copied()).or(graded).or(layer.colour);
        let is_guide = matches!(layer.mark, Mark::Rule | Mark::ErrorBars) && value.is_none();
        let given = given.or(is_guide.then_some(Colour::Black));
        let dashed = layer.dashed.or((layer.mark == Mark::Rule).then_some(true)).map(usize::from);
        if name.is_empty() {
            return Style { colour: given.unwrap_or(Colour::Blue), dash: dashed.unwrap_or(0), shape: 0 };
        }
        if !self.entries.contains_key(name) {
            let count = |marks: &[Mark]| self.entries.values().take(1000).filter(|entry| entry.has(marks)).count();
            let (dash, shape) = (dashed.unwrap_or(count(&LINES)), count(&SHAPES));
            let colour = given.unwrap_or_else(|| self.next_colour());
            self.entries.insert(name.to_owned(), Entry { style: Style { colour, dash, shape }, marks: Vec::new() });
        }
        let entry = &mut self.entries[name];
        entry.marks.push(layer.mark);
        entry.marks.extend((LINES.contains(&layer.mark) && layer.low.is_some()).then_some(Mark::Band));
        entry.style
    }

    /// The first colour that is free, or else the next in turn.
    fn next_colour(&mut self) -> Colour {
        let is_free = |colour: &Colour| self.entries.values().all(|entry| entry.style.colour != *colour);
        let colour =
            Colour::CYCLE.into_iter().find(is_free).unwrap_or(Colour::CYCLE[self.colours % Colour::CYCLE.len()]);
        self.colours += 1;
        colour
    }

    /// Flows the entries from the top, between `left` and `right`. Gives the height taken.
    pub fn draw(&self, svg: &mut Svg, left: f64, right: f64) -> f64 {
        const ROW_PX: f64 = LINE_PX + 4.0;
        let more = self.entries.len().checked_sub(MOST_ENTRIES).filter(|&more| more > 0);
        let more = more.map(|more| format!("and {more} more"));
        let entries = self.entries.iter().take(MOST_ENTRIES).map(|(name, entry)| (name, Some(entry)));
        let (mut x, mut y) = (left, 0.5 * ROW_PX);
        for (name, entry) in entries.chain(more.iter().map(|more| (more, None))) {
            let name = svg::shortened(name, right - left - GLYPH_PX - 6.0);
            let width = GLYPH_PX + 6.0 + svg::width_px(&name);
            if x > left && x + width > right {
                (x, y) = (left, y + ROW_PX);
            }
            entry.inspect(|entry| glyph(svg, entry, x, y));
            svg.text((x + GLYPH_PX + 6.0, y), &name, Font::at(Anchor::Start));
            x += width + 16.0;
        }
        if self.entries.is_empty() { 0.0 } else { y + 0.5 * ROW_PX + 4.0 }
    }
}

fn glyph(svg: &mut Svg, entry: &Entry, left: f64, y: f64) {
    let (style, middle, right) = (entry.style, left + 0.5 * GLYPH_PX, left + GLYPH_PX);
    if entry.has(&[Mark::Band]) {
        svg.path(Path::default().rect(Rect::between((left, y - 6.0), (right, y + 6.0))), &style.wash());
    }
    if entry.has(&[Mark::Bars, Mark::Tiles]) {
        svg.fill(Path::default().rect(Rect::between((right - 14.0, y - 6.0), (right, y + 6.0))), style.colour.hex());
    }
    if entry.has(&[Mark::Shape]) {
        svg.path(Path::default().rect(Rect::between((right - 14.0, y - 6.0), (right, y + 6.0))), &style.outlined());
    }
    if entry.has(&[Mark::Line, Mark::Step, Mark::Rule]) {
        svg.path(Path::default().line([(left, y), (right, y)]), &style.stroke(1.8));
    }
    if entry.has(&[Mark::ErrorBars]) {
        let mut path = Path::default();
        for end in [y - 6.0, y + 6.0] {
            path.line([(middle - 4.0, end), (middle + 4.0, end)]);
        }
        svg.stroke(path.line([(middle, y - 6.0), (middle, y + 6.0)]), style.colour.hex(), 1.3);
    }
    if entry.has(&SHAPES) {
        let mut path = Path::default();
        style.add_shape(&mut path, (middle, y), 3.5);
        svg.fill(&path, style.colour.hex());
    }
}

/// Draws a colour bar under `top`. Gives the height taken.
pub fn colour_bar(svg: &mut Svg, value: &Dimension, left: f64, right: f64, top: f64) -> f64 {
    let (middle, length) = (0.5 * (left + right), (right - left - 60.0).min(320.0));
    let at = |share: f64| middle + (share - 0.5) * length;
    for level in 0..SHADES {
        let [from, to] = [level, level + 1].map(|edge| at(edge as f64 / SHADES as f64));
        // Each shade runs under the next, which hides the seam.
        let area = Rect::between((from, top), ((to + 1.0).min(at(1.0)), top + 12.0));
        svg.fill(Path::default().rect(area), &style::shade(level));
    }
    let mut marks = Path::default();
    for tick in value.scale.ticks(length, |label| svg::width_px(label) + 14.0) {
        marks.line([(at(tick.share), top + 12.0), (at(tick.share), top + 16.0)]);
        if !tick.label.is_empty() {
            svg.text((at(tick.share), top + 25.0), &tick.label, Font::at(Anchor::Middle));
        }
    }
    svg.stroke(&marks, svg::SOFT, 1.0);
    svg.text((middle, top + 42.0), &svg::shortened(&value.label, right - left), Font::at(Anchor::Middle));
    58.0
}
