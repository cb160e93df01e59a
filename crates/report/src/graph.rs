//! The graph of stages, drawn as a list with tracks beside it: that stays legible at any size.

use std::collections::HashMap;

use crate::provenance::StageInfo;
use crate::svg::{self, Anchor, Drawing, Font, Path, Svg};

const ROW_PX: f64 = 19.0;
const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

pub fn draw(stages: &[StageInfo]) -> Drawing {
    let row_of: HashMap<&str, usize> = stages.iter().enumerate().map(|(row, stage)| (&*stage.name, row)).collect();
    let mut readers = vec![Vec::new(); stages.len()];
    for (row, stage) in stages.iter().enumerate() {
        stage.inputs.iter().filter_map(|input| row_of.get(&**input)).for_each(|&input| readers[input].push(row));
    }
    // A stage holds a track from its own row to that of its last reader.
    let mut held_until: Vec<usize> = Vec::new();
    let mut tracks = Vec::new();
    for (row, readers) in readers.iter().enumerate() {
        let track = held_until.iter().position(|&end| end < row).unwrap_or(held_until.len());
        held_until.resize(held_until.len().max(track + 1), 0);
        held_until[track] = readers.last().map_or(row, |&last| last.max(row));
        tracks.push(track);
    }

    Drawing::new(|width| {
        let gap = (0.5 * width / held_until.len().max(1) as f64).min(13.0);
        let names_left = 14.0 + gap * held_until.len() as f64;
        let names_px = svg::widest_px(stages.iter().map(|stage| &stage.name)).min(width - names_left - 2.0);
        let kinds_left = names_left + names_px + 16.0;
        let has_kinds = kinds_left + svg::widest_px(stages.iter().map(|stage| &stage.kind)) <= width;
        let at = |track: usize, row: usize| (8.0 + gap * track as f64, ROW_PX * (row as f64 + 0.5));
        let mut svg = Svg::default();
        let mut guides = Path::default();
        for (row, stage) in stages.iter().enumerate() {
            let inputs = stage.inputs.iter().filter_map(|input| row_of.get(&**input)).map(|&input| tracks[input]);
            let (x, y) = at(inputs.fold(tracks[row], usize::min), row);
            guides.line([(x, y), (names_left - 4.0, y)]);
            svg.text((names_left, y), &svg::shortened(&stage.name, names_px), Font::at(Anchor::Start));
            if has_kinds {
                svg.text((kinds_left, y), &stage.kind, Font { colour: svg::SOFT, ..Font::at(Anchor::Start) });
            }
        }
        svg.stroke(&guides, "#c9cfd6", 1.0);
        for (row, (&track, readers)) in tracks.iter().zip(&readers).enumerate() {
            let colour = COLOURS[track % COLOURS.len()];
            let ends = [row].into_iter().chain(readers.last().copied());
            svg.stroke(Path::default().line(ends.map(|row| at(track, row))), colour, 1.4);
            let mut dots = Path::default();
            for &reader in readers {
                dots.circle(at(track, reader), 2.6);
            }
            svg.fill(&dots, colour);
            let ring = format!("fill=\"#fff\" stroke=\"{colour}\" stroke-width=\"1.6\"");
            svg.path(Path::default().circle(at(track, row), 3.5), &ring);
        }
        svg.finish(width, ROW_PX * stages.len() as f64, "The graph of stages")
    })
}
