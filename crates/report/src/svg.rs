//! SVG, written by hand. All text passes through `Svg::text`, which escapes it.

use std::fmt::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

pub const INK: &str = "#1f2328";
pub const SOFT: &str = "#59636e";
pub const FONT_PX: f64 = 12.0;
pub const LINE_PX: f64 = 14.0;

/// A drawing laid out twice, so that its text has the same size on a laptop and on a phone.
#[derive(Debug, serde::Serialize)]
pub struct Drawing {
    pub wide: String,
    pub narrow: String,
}

impl Drawing {
    pub const WIDE_PX: f64 = 840.0;
    pub const NARROW_PX: f64 = 368.0;

    pub fn new(draw: impl Fn(f64) -> String) -> Self {
        Self { wide: draw(Self::WIDE_PX), narrow: draw(Self::NARROW_PX) }
    }
}

/// A coordinate, to a tenth of a pixel.
pub struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 10.0).round() / 10.0 + 0.0)
    }
}

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn meets(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    pub fn holds(self, other: Self) -> bool {
        self.left <= other.left && other.right <= self.right && self.top <= other.top && other.bottom <= self.bottom
    }
}

/// The outline of any number of lines and shapes.
#[derive(Clone, Debug, Default)]
pub struct Path(String);

impl Path {
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>) -> &mut Self {
        for (index, (x, y)) in points.into_iter().enumerate() {
            let _ = write!(self.0, "{}{} {}", if index == 0 { 'M' } else { ' ' }, Px(x), Px(y));
        }
        self
    }

    pub fn polygon(&mut self, points: impl IntoIterator<Item = Point>) -> &mut Self {
        let before = self.0.len();
        if self.line(points).0.len() > before {
            self.0.push('z');
        }
        self
    }

    pub fn rect(&mut self, Rect { left, top, right, bottom }: Rect) -> &mut Self {
        let _ = write!(self.0, "M{} {}H{}V{}H{}z", Px(left), Px(top), Px(right), Px(bottom), Px(left));
        self
    }

    pub fn circle(&mut self, (x, y): Point, radius: f64) -> &mut Self {
        let (r, d) = (Px(radius), Px(2.0 * radius));
        let _ = write!(self.0, "M{} {}a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0-{d} 0z", Px(x - radius), Px(y));
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Font {
    pub anchor: Anchor,
    pub colour: &'static str,
    pub bold: bool,
    /// Reads upwards.
    pub turned: bool,
}

impl Font {
    pub const fn at(anchor: Anchor) -> Self {
        Self { anchor, colour: INK, bold: false, turned: false }
    }
}

#[derive(Debug, Default)]
pub struct Svg(String);

impl Svg {
    /// `paint` holds attributes written by the code, never a user's text.
    pub fn path(&mut self, path: &Path, paint: &str) {
        if !path.0.is_empty() {
            let _ = writeln!(self.0, "<path d=\"{}\" {paint}/>", path.0);
        }
    }

    pub fn stroke(&mut self, path: &Path, colour: &str, width: f64) {
        self.path(path, &format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\""));
    }

    pub fn fill(&mut self, path: &Path, colour: &str) {
        self.path(path, &format!("fill=\"{colour}\""));
    }

    /// One line, whose middle is at the height of `y`.
    pub fn text(&mut self, (x, y): Point, text: &str, font: Font) {
        const BASELINE_PX: f64 = 0.35 * FONT_PX;
        let _ = if font.turned {
            write!(self.0, "<text transform=\"translate({} {}) rotate(-90)\"", Px(x + BASELINE_PX), Px(y))
        } else {
            write!(self.0, "<text x=\"{}\" y=\"{}\"", Px(x), Px(y + BASELINE_PX))
        };
        self.0 += match font.anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if font.bold {
            self.0 += " font-weight=\"bold\"";
        }
        if font.colour != INK {
            let _ = write!(self.0, " fill=\"{}\"", font.colour);
        }
        let _ = writeln!(self.0, ">{}</text>", escape(text));
    }

    /// Lines, the first of which is at `(x, y)`.
    pub fn lines(&mut self, (x, y): Point, lines: &[String], font: Font) {
        for (index, line) in lines.iter().enumerate() {
            let offset = index as f64 * LINE_PX;
            self.text(if font.turned { (x + offset, y) } else { (x, y + offset) }, line, font);
        }
    }

    /// Stretches a PNG over `area`. `rendering` is `auto`, which smooths it, or `pixelated`.
    pub fn picture(&mut self, area: Rect, png: &[u8], rendering: &str) {
        let [x, y, width, height] = [area.left, area.top, area.width(), area.height()].map(Px);
        let _ = writeln!(
            self.0,
            "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
             style=\"image-rendering:{rendering}\" href=\"data:image/png;base64,{}\"/>",
            BASE64_STANDARD.encode(png)
        );
    }

    /// Cuts off what `draw` puts outside `area`. An inner viewport needs no id, unlike a clip path.
    pub fn clipped(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        let [x, y, width, height] = [area.left, area.top, area.width(), area.height()].map(Px);
        let _ = writeln!(
            self.0,
            "<svg x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\">"
        );
        draw(self);
        self.0 += "</svg>\n";
    }

    /// `title` is what a screen reader says.
    pub fn finish(self, width: f64, height: f64, title: &str) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" font-size=\"{FONT_PX}\" fill=\"{INK}\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.0
        )
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML allows none of these, even escaped.
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// The width of a line in a face such as Helvetica, erring on the wide side.
pub fn width_px(text: &str) -> f64 {
    let ems = |character| match character {
        'i' | 'j' | 'l' | '\'' | '|' => 0.24,
        ' ' | '\u{a0}' | '.' | ',' | ':' | ';' | '/' | '!' | 'f' | 't' | 'I' | '[' | ']' => 0.29,
        'r' | '(' | ')' | '-' | '"' | '²' | '³' => 0.36,
        'm' | 'w' | 'M' | '%' | '&' => 0.86,
        'W' | '@' | '…' | '—' | '\u{2e80}'.. => 1.02,
        _ if character.is_uppercase() => 0.73,
        _ => 0.57,
    };
    FONT_PX * text.chars().map(ems).sum::<f64>()
}

pub fn widest_px<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> f64 {
    lines.into_iter().map(|line| width_px(line.as_ref())).fold(0.0, f64::max)
}

/// The text, cut short with an ellipsis if it is wider than `room_px`.
pub fn shortened(text: &str, room_px: f64) -> String {
    if width_px(text) <= room_px {
        return text.to_owned();
    }
    let mut used = width_px("…");
    let fits = |character: &char| {
        used += width_px(character.encode_utf8(&mut [0; 4]));
        used <= room_px
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The text in at most `most` lines, broken at spaces and after underscores.
pub fn wrapped(text: &str, room_px: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive([' ', '_']) {
        let is_full = lines.len() >= most;
        match lines.last_mut() {
            Some(line) if is_full || width_px(line) + width_px(word.trim_end()) <= room_px => *line += word,
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| shortened(line.trim_end(), room_px)).collect()
}
