//! The marks inside a plot's frame.

use std::collections::{BTreeMap, HashSet};

use super::data::{Datum, Plot, Trace};
use super::scale::Scale;
use super::spec::Mark;
use super::style::{self, SHADES};
use crate::export::number;
use crate::svg::{self, Anchor, Font, INK, LINE_PX, Path, Point, Rect, Svg};

/// A plot in its place on the page.
pub struct Frame<'a> {
    pub plot: &'a Plot<'a>,
    pub area: Rect,
}

impl Frame<'_> {
    pub fn x_at(&self, share: f64) -> f64 {
        self.area.left + share * self.area.width()
    }

    /// Categories read downwards, as a list does. Tiles are laid out as a map.
    pub fn y_at(&self, share: f64) -> f64 {
        let is_list = self.plot.y.scale.categories().is_some() && !self.plot.has_tiles();
        self.area.bottom - self.area.height() * if is_list { 1.0 - share } else { share }
    }

    fn at(&self, x: f64, y: f64) -> Point {
        (self.x_at(self.plot.x.scale.share(x)), self.y_at(self.plot.y.scale.share(y)))
    }

    /// `place` is along the axis on which the marks stand, and `length` along the other.
    fn along(&self, trace: &Trace<'_>, place: f64, length: f64) -> Point {
        if trace.is_level { self.at(length, place) } else { self.at(place, length) }
    }

    /// Where a mark stands, moved aside to share its category with the other series, and its width.
    fn stand(&self, trace: &Trace<'_>, datum: &Datum) -> Option<(f64, f64)> {
        const FILLED: f64 = 0.72;
        let (place, base) = if trace.is_level { (datum.y?, &self.plot.y) } else { (datum.x?, &self.plot.x) };
        let is_joined = self.plot.traces.iter().any(|trace| matches!(trace.layer.mark, Mark::Line | Mark::Tiles));
        let stays = trace.layer.stacked || (is_joined && trace.layer.mark != Mark::Bars);
        let (slot, slots) = if stays || base.scale.categories().is_none() { (0, 1) } else { trace.slot };
        let width = FILLED / slots as f64;
        Some((place + width * (slot as f64 + 0.5 - 0.5 * slots as f64), width))
    }

    fn point(&self, trace: &Trace<'_>, datum: &Datum) -> Option<Point> {
        let length = if trace.is_level { datum.x } else { datum.y }?;
        Some(self.along(trace, self.stand(trace, datum)?.0, length))
    }

    pub fn draw(&self, svg: &mut Svg) {
        let Rect { left, top, right, bottom } = self.area;
        for trace in &self.plot.traces {
            match trace.layer.mark {
                Mark::Points | Mark::Stems => {
                    svg.clipped(self.area, |svg| self.whiskers(svg, trace));
                    self.points(svg, trace);
                }
                Mark::Line | Mark::Step | Mark::Band => {
                    // A line along the frame's edge keeps its full width.
                    let area = Rect::between((left, top - 1.0), (right, bottom + 1.0));
                    svg.clipped(area, |svg| self.curves(svg, trace));
                }
                Mark::Bars => svg.clipped(self.area, |svg| {
                    self.bars(svg, trace);
                    self.whiskers(svg, trace);
                }),
                Mark::ErrorBars => svg.clipped(self.area, |svg| self.whiskers(svg, trace)),
                Mark::Rule => svg.clipped(self.area, |svg| self.rules(svg, trace)),
                Mark::Tiles => self.tiles(svg, trace),
                Mark::Shape => svg.clipped(self.area, |svg| self.shapes(svg, trace)),
            }
        }
        self.texts(svg);
    }

    fn curves(&self, svg: &mut Svg, trace: &Trace<'_>) {
        let is_step = trace.layer.mark == Mark::Step;
        let is_crowd = trace.lines.len() > 5;
        for (_, data) in &trace.lines {
            let mut data: Vec<(f64, &Datum)> = data.iter().filter_map(|datum| Some((datum.x?, datum))).collect();
            data.sort_by(|a, b| a.0.total_cmp(&b.0));
            let outline = |run: &[(f64, &Datum)], pick: fn(&Datum) -> Option<f64>| {
                let mut points: Vec<Point> = Vec::new();
                for point in run.iter().filter_map(|&(x, datum)| Some(self.at(x, pick(datum)?))) {
                    let corner = points.last().filter(|_| is_step).map(|last| (point.0, last.1));
                    points.extend(corner.into_iter().chain([point]));
                }
                thinned(&points)
            };
            let (mut band, mut line) = (Path::default(), Path::default());
            // An empty cell breaks a line.
            for run in data.split(|(_, datum)| datum.low.is_none() || datum.high.is_none()) {
                let upper = outline(run, |datum| datum.high);
                band.polygon(outline(run, |datum| datum.low).into_iter().chain(upper.into_iter().rev()));
            }
            for run in data.split(|(_, datum)| datum.y.is_none()).filter(|_| trace.layer.mark != Mark::Band) {
                match outline(run, |datum| datum.y)[..] {
                    [alone] => line.circle(alone, 1.0),
                    ref points => line.line(points.iter().copied()),
                };
            }
            svg.path(&band, &trace.style.wash());
            // A few lines should each be seen, and many should show where they gather.
            let opacity = (2.5 / (trace.lines.len() as f64).sqrt()).clamp(0.35, 0.8);
            let faint = || format!("{} stroke-opacity=\"{opacity:.2}\"", trace.style.stroke(0.8));
            svg.path(&line, &if is_crowd { faint() } else { trace.style.stroke(1.8) });
        }
    }

    fn shapes(&self, svg: &mut Svg, trace: &Trace<'_>) {
        for (_, data) in &trace.lines {
            let corners = data.iter().filter_map(|datum| Some(self.at(datum.x?, datum.y?)));
            svg.path(Path::default().polygon(corners), &trace.style.outlined());
        }
    }

    fn points(&self, svg: &mut Svg, trace: &Trace<'_>) {
        let count: usize = self
            .plot
            .traces
            .iter()
            .filter(|other| other.layer.mark == trace.layer.mark)
            .map(|other| other.data().count())
            .sum();
        let radius = if count > 1000 {
            1.6
        } else if count > 100 {
            2.5
        } else {
            3.3
        };
        let (mut stalks, mut heads, mut drawn) = (Path::default(), Path::default(), HashSet::new());
        for (x, y) in trace.data().filter_map(|datum| self.point(trace, datum)) {
            // Of the points that fall on one pixel, one is enough.
            if !drawn.insert((x.round() as i64, y.round() as i64)) {
                continue;
            }
            if trace.layer.mark == Mark::Stems {
                let zero = self.at(0.0, 0.0);
                stalks.line([if trace.is_level { (zero.0, y) } else { (x, zero.1) }, (x, y)]);
            }
            if self.area.holds(Rect { left: x + 0.01, top: y + 0.01, right: x - 0.01, bottom: y - 0.01 }) {
                trace.style.add_shape(&mut heads, (x, y), radius);
            }
        }
        svg.clipped(self.area, |svg| svg.stroke(&stalks, trace.style.colour.hex(), 1.2));
        svg.fill(&heads, trace.style.colour.hex());
    }

    fn bars(&self, svg: &mut Svg, trace: &Trace<'_>) {
        let mut path = Path::default();
        for datum in trace.data() {
            let length = if trace.is_level { datum.x } else { datum.y };
            if let Some(((place, width), length)) = self.stand(trace, datum).zip(length) {
                let foot = self.along(trace, place - 0.5 * width, datum.base);
                path.rect(Rect::between(foot, self.along(trace, place + 0.5 * width, datum.base + length)));
            }
        }
        svg.path(&path, &format!("fill=\"{}\" stroke=\"#fff\" stroke-width=\"0.7\"", trace.style.colour.hex()));
    }

    fn whiskers(&self, svg: &mut Svg, trace: &Trace<'_>) {
        const CAP_PX: f64 = 3.5;
        let (dx, dy) = if trace.is_level { (0.0, CAP_PX) } else { (CAP_PX, 0.0) };
        let mut path = Path::default();
        for datum in trace.data() {
            if let (Some((place, _)), Some(low), Some(high)) = (self.stand(trace, datum), datum.low, datum.high) {
                let ends = [low, high].map(|end| self.along(trace, place, end));
                path.line(ends);
                for (x, y) in ends {
                    path.line([(x - dx, y - dy), (x + dx, y + dy)]);
                }
            }
        }
        svg.stroke(&path, if trace.layer.mark == Mark::Bars { INK } else { trace.style.colour.hex() }, 1.3);
    }

    /// The ends of a rule: its label goes by the second.
    fn rule(&self, datum: &Datum) -> Option<[Point; 2]> {
        let (x, y) = self.at(datum.x.unwrap_or_default(), datum.y.unwrap_or_default());
        let upright = datum.x.map(|_| [(x, self.area.bottom), (x, self.area.top)]);
        upright.or(datum.y.map(|_| [(self.area.left, y), (self.area.right, y)]))
    }

    fn rules(&self, svg: &mut Svg, trace: &Trace<'_>) {
        let mut path = Path::default();
        for ends in trace.data().filter_map(|datum| self.rule(datum)) {
            path.line(ends);
        }
        svg.path(&path, &trace.style.stroke(1.2));
    }

    fn tiles(&self, svg: &mut Svg, trace: &Trace<'_>) {
        let mut paths: BTreeMap<Option<usize>, Path> = BTreeMap::new();
        let (mut texts, mut all_fit) = (Vec::new(), true);
        let largest = trace.data().filter_map(|datum| datum.value).fold(0.0, |most, value| value.abs().max(most));
        // Three significant digits of the largest value.
        let decimals = if largest > 0.0 { (2.0 - libm::log10(largest).floor()) as usize } else { 0 };
        for datum in trace.data().filter(|datum| datum.value.is_some() == trace.layer.value.is_some()) {
            let (Some(x), Some(y)) = (datum.x, datum.y) else { continue };
            let tile = |half: f64| Rect::between(self.at(x - 0.5, y - half), self.at(x + 0.5, y + half));
            // Rows of thin tiles are strips, as in a timeline, and a gap tells them apart.
            let area = tile(if tile(0.5).height() > 5.0 * tile(0.5).width() { 0.45 } else { 0.5 });
            let level = |(value, scale): (f64, &Scale)| ((scale.share(value) * SHADES as f64) as usize).min(SHADES - 1);
            let level = datum.value.zip(self.plot.value.as_ref().map(|value| &value.scale)).map(level);
            paths.entry(level).or_default().rect(area);
            if all_fit {
                let text = datum.value.map_or(trace.short.clone(), |value| number::grouped(value, decimals));
                all_fit = svg::width_px(&text) + 4.0 <= area.width() && LINE_PX + 1.0 <= area.height();
                let is_dark = level.map_or(trace.style.colour.is_dark(), |level| level > SHADES * 11 / 20);
                texts.push((self.at(x, y), text, if is_dark { "#fff" } else { INK }));
            }
        }
        for (level, path) in paths {
            let colour = level.map_or(trace.style.colour.hex().to_owned(), style::shade);
            svg.path(&path, &format!("fill=\"{colour}\" shape-rendering=\"crispEdges\""));
        }
        for (at, text, colour) in texts.into_iter().filter(|_| all_fit) {
            svg.text(at, &text, Font { colour, ..Font::at(Anchor::Middle) });
        }
    }

    /// Writes each text at the first corner of its mark that is free, or not at all.
    fn texts(&self, svg: &mut Svg) {
        const GAP_PX: f64 = 6.0;
        let mut taken: Vec<Rect> = Vec::new();
        for trace in self.plot.traces.iter().filter(|trace| trace.layer.mark != Mark::Tiles) {
            for datum in trace.data().filter(|datum| !datum.text.is_empty()) {
                let is_rule = trace.layer.mark == Mark::Rule;
                let at = if is_rule { self.rule(datum).map(|[_, end]| end) } else { self.point(trace, datum) };
                let Some((x, y)) = at else { continue };
                let width = svg::width_px(&datum.text);
                let corner = |(dx, dy): Point| {
                    Rect::between((x + 4.0 * dx, y + 2.0 * dy), (x + (4.0 + width) * dx, y + (2.0 + LINE_PX) * dy))
                };
                let corners = [(1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner);
                // On its other side, a rule's text would be taken for its neighbour's.
                let mut corners =
                    corners.into_iter().filter(|&area| self.area.holds(area)).take(if is_rule { 1 } else { 4 });
                if let Some(area) = corners.find(|&area| !taken.iter().any(|other| other.meets(area))) {
                    svg.path(Path::default().rect(area), "fill=\"#fff\" fill-opacity=\"0.75\"");
                    let middle = (area.left + 0.5 * width, area.top + 0.5 * LINE_PX);
                    svg.text(middle, &datum.text, Font::at(Anchor::Middle));
                    taken.push(Rect { left: area.left - GAP_PX, right: area.right + GAP_PX, ..area });
                }
            }
        }
    }
}

impl Plot<'_> {
    pub fn has_tiles(&self) -> bool {
        self.traces.iter().any(|trace| trace.layer.mark == Mark::Tiles)
    }
}

/// Keeps the first, lowest, highest and last point of each pixel column, so that no peak is lost.
pub fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for column in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let (lowest, highest) = ((0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height));
        let mut picks = [0, lowest.unwrap_or(0), highest.unwrap_or(0), column.len() - 1];
        picks.sort_unstable();
        for point in picks.map(|pick| column[pick]) {
            match kept[..] {
                [.., last] if last == point => {}
                // The middle of a level stretch adds nothing.
                [.., before, ref mut last] if before.1 == last.1 && last.1 == point.1 => *last = point,
                _ => kept.push(point),
            }
        }
    }
    kept
}
