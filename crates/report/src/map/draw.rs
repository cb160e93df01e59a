//! The map's figure: the ground seen from above, a scale and a legend.

use talweg_core::error::{Error, Result};

use super::classes::{Classes, Rgb, UNHARMED, hex};
use super::layers::{Bounds, Building, DepthMap, Grid};
use super::pictures::{self, Picture};
use crate::export::number;
use crate::svg::{Anchor, Font, INK, Path, Point, Rect, SOFT, Svg, width_px};

const MOST_HEIGHT_PX: f64 = 600.0;
const LEGEND_PX: f64 = 215.0;
const ROW_PX: f64 = 19.0;
/// A smaller building is drawn as a dot.
const LEAST_BUILDING_PX: f64 = 3.0;

pub struct Sheet<'a> {
    view: Bounds,
    relief: Option<Picture>,
    depths: Option<Picture>,
    buildings: Vec<(&'a Building, Rgb)>,
    legends: [(String, Vec<(Rgb, String)>); 2],
}

impl<'a> Sheet<'a> {
    /// The view holds all the maps, so that figures of different volumes can be compared. `property` colours the buildings.
    pub fn new(
        ground: Option<&Grid>,
        maps: &[DepthMap],
        volume_m3: f64,
        buildings: &'a [Building],
        property: &str,
        [depth_title, loss_title]: [String; 2],
    ) -> Result<Self> {
        let view = Bounds::of(maps.iter().flat_map(|map| map.depths.bounds.corners()))
            .or_else(|| Bounds::of(buildings.iter().flat_map(points)))
            .ok_or_else(|| Error::input("there is nothing to draw").hint("name a `map_losses` stage in `from`"))?;
        let side_m = view.width_m().max(view.height_m()).max(100.0);
        let margin_m = |own_m: f64| (0.2 * side_m).max((0.7 * side_m - own_m) / 2.0);
        let loss =
            |building: &Building| building.properties.get(property).and_then(|loss| loss.as_f64()).unwrap_or(0.0);
        let (depth_classes, loss_classes) =
            (Classes::of_depths(), Classes::of_losses(buildings.iter().map(loss).fold(0.0, f64::max)));
        let shown = maps.iter().find(|map| map.volume_m3 == volume_m3);
        Ok(Self {
            view: view.widened(margin_m(view.width_m()), margin_m(view.height_m())),
            relief: ground.map(pictures::relief).transpose()?,
            depths: shown.map(|map| pictures::depths(&map.depths, &depth_classes)).transpose()?,
            buildings: buildings.iter().map(|own| (own, loss_classes.colour(loss(own)).unwrap_or(UNHARMED))).collect(),
            legends: [
                (depth_title, depth_classes.legend()),
                (loss_title, [vec![(UNHARMED, "none".to_owned())], loss_classes.legend()].concat()),
            ],
        })
    }

    pub fn whereabouts(&self, epsg: Option<usize>) -> String {
        let system = epsg
            .map_or("The files name no coordinate system.".to_owned(), |code| format!("The system is EPSG:{code}."));
        let [x, y] = [self.view.west, self.view.south].map(|metres| number::grouped(metres, 0));
        format!("North is up. The lower left corner is at x = {x}\u{a0}m, y = {y}\u{a0}m. {system}")
    }

    pub fn draw(&self, width: f64, title: &str) -> String {
        let is_wide = width > 3.0 * LEGEND_PX;
        let room = if is_wide { width - LEGEND_PX - 20.0 } else { width } - 2.0;
        let px_per_m = (room / self.view.width_m()).min(MOST_HEIGHT_PX / self.view.height_m());
        let place = |(x, y): Point| (1.0 + (x - self.view.west) * px_per_m, 1.0 + (self.view.north - y) * px_per_m);
        let rect = |bounds: Bounds| Rect::between(place(bounds.corners()[0]), place(bounds.corners()[1]));
        let area = rect(self.view);

        let mut svg = Svg::default();
        svg.clipped(area, |svg| {
            self.relief.iter().for_each(|relief| svg.picture(rect(relief.bounds), &relief.png, "auto"));
            self.depths.iter().for_each(|depths| svg.picture(rect(depths.bounds), &depths.png, "pixelated"));
            for (building, colour) in &self.buildings {
                let Some(own) = Bounds::of(points(building)).map(rect).filter(|own| own.meets(area)) else { continue };
                let mut path = Path::default();
                if own.width().max(own.height()) < LEAST_BUILDING_PX {
                    path.circle((own.left + own.width() / 2.0, own.top + own.height() / 2.0), LEAST_BUILDING_PX / 1.5);
                } else {
                    building
                        .polygons
                        .iter()
                        .flatten()
                        .for_each(|ring| _ = path.polygon(ring.iter().copied().map(place)));
                }
                svg.path(&path, &outlined(*colour));
            }
        });
        svg.stroke(Path::default().rect(area), SOFT, 1.0);
        scale_bar(&mut svg, area, px_per_m);

        let mut corner = if is_wide { (area.right + 20.0, 10.0) } else { (1.0, area.bottom + 20.0) };
        for (title, entries) in &self.legends {
            corner.1 = legend(&mut svg, corner, title, entries) + ROW_PX / 2.0;
        }
        svg.finish(width, corner.1.max(area.bottom + 2.0), title)
    }
}

fn points(building: &Building) -> impl Iterator<Item = Point> {
    building.polygons.iter().flatten().flatten().copied()
}

fn outlined(colour: Rgb) -> String {
    format!("fill=\"{}\" fill-rule=\"evenodd\" stroke=\"{INK}\" stroke-width=\"0.7\"", hex(colour))
}

/// The longest round length within a quarter of the width.
fn scale_bar(svg: &mut Svg, area: Rect, px_per_m: f64) {
    let most_m = area.width() / 4.0 / px_per_m;
    let decade_m = libm::pow(10.0, libm::log10(most_m).floor());
    let length_m = [5.0, 2.0].map(|times| times * decade_m).into_iter().find(|&own| own <= most_m).unwrap_or(decade_m);
    let label = format!("{}\u{a0}m", number::grouped(length_m, 0));
    let (left, right, y) = (area.left + 14.0, area.left + 14.0 + length_m * px_per_m, area.bottom - 16.0);
    svg.fill(
        Path::default().rect(Rect::between((left - 7.0, y - 11.0), (right + 12.0 + width_px(&label), y + 10.0))),
        "#fff",
    );
    svg.stroke(Path::default().line([(left, y - 4.0), (left, y + 3.0), (right, y + 3.0), (right, y - 4.0)]), INK, 1.5);
    svg.text((right + 6.0, y), &label, Font::at(Anchor::Start));
}

/// Gives the height at which it ends.
fn legend(svg: &mut Svg, (x, mut y): Point, title: &str, entries: &[(Rgb, String)]) -> f64 {
    svg.text((x, y), title, Font { bold: true, ..Font::at(Anchor::Start) });
    for (colour, label) in entries {
        y += ROW_PX;
        svg.path(Path::default().rect(Rect::between((x, y - 6.0), (x + 18.0, y + 6.0))), &outlined(*colour));
        svg.text((x + 26.0, y), label, Font::at(Anchor::Start));
    }
    y + ROW_PX
}
