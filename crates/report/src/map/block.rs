//! A map as a pipeline declares it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};

use super::draw::Sheet;
use super::gis;
use super::layers::{self, BuildingLoss, DepthMap, Outline, WetCell};
use crate::contents::{Files, Need, Source};
use crate::export::number;
use crate::id::Id;
use crate::page::{Caption, Part};
use crate::svg::Drawing;

const RISK_COLUMN: &str = "unprotected_eur_per_year";

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Map {
    /// Names its files.
    pub id: Id,
    #[serde(default)]
    pub caption: String,
    /// A `map_losses` stage.
    pub from: String,
    /// The volume whose depths are drawn. Default: the largest. The depths of all are written.
    pub volume_m3: Option<f64>,
    /// The `buildings` of a `volume_risk` stage. They are then coloured by their mean loss a year with no basin, not by
    /// their loss under this volume.
    pub risk: Option<String>,
}

impl Map {
    fn output(&self, name: &str) -> String {
        format!("{}.{name}", self.from)
    }

    pub fn needs(&self) -> Vec<Need> {
        let outputs = ["cells", "outlines", "ground", "buildings"].map(|name| (self.output(name), Vec::new()));
        let risk = self.risk.iter().map(|table| (table.clone(), vec!["building".to_owned(), RISK_COLUMN.to_owned()]));
        outputs.into_iter().chain(risk).collect()
    }

    /// The figure for the page. Its SVG, GeoTIFF and GeoJSON files join `files`.
    pub fn render(&self, source: Source<'_>, files: &mut Files) -> Result<Part> {
        let losses: Vec<BuildingLoss> = layers::rows(source, &self.output("buildings"))?;
        let maps = DepthMap::all(&layers::rows::<WetCell>(source, &self.output("cells"))?)?;
        let outlines: Vec<Outline> = layers::rows(source, &self.output("outlines"))?;
        let risks = self.risk.as_deref().map(source).transpose()?;
        let volume_m3 = self.volume_m3(&losses)?;
        let risks = risks.as_ref().map(layers::by_building).transpose()?;
        let buildings = layers::buildings(&outlines, &losses, risks.as_ref())?;
        let shown = format!("{}\u{a0}m³", number::grouped(volume_m3, 0));
        let (property, loss_title) = match risks {
            Some(_) => (RISK_COLUMN.to_owned(), "Mean loss with no basin (€/year)"),
            None => (layers::loss_property(volume_m3), "Loss (€)"),
        };
        let sheet = Sheet::new(
            layers::ground(source, &self.output("ground"))?.as_ref(),
            &maps,
            volume_m3,
            &buildings,
            &property,
            [format!("Depth under {shown} (m)"), loss_title.to_owned()],
        )?;
        let text = self.caption.trim().to_owned();
        let drawing = Drawing::new(|width| sheet.draw(width, &text));

        let id = self.id.as_str();
        let epsg = outlines.first().and_then(|outline| outline.epsg);
        let mut made = vec![
            ("SVG".to_owned(), format!("figures/{id}.svg"), drawing.wide.clone().into_bytes()),
            ("Buildings (GeoJSON)".to_owned(), format!("maps/{id}-buildings.geojson"), gis::geojson(&buildings, epsg)),
        ];
        for DepthMap { volume_m3, depths } in &maps {
            let name = format!("{}\u{a0}m³ (GeoTIFF)", number::grouped(*volume_m3, 0));
            made.push((name, format!("maps/{id}-depth-{volume_m3}.tif"), gis::geotiff(depths, epsg)?));
        }
        let links = made.iter().map(|(name, path, _)| (name.clone(), path.clone())).collect();
        files.extend(made.into_iter().map(|(_, path, bytes)| (path, bytes)));
        let note = sheet.whereabouts(epsg);
        Ok(Part::Figure {
            caption: Caption { anchor: format!("figure-{id}"), title: String::new(), text, note, files: links },
            drawing,
        })
    }

    fn volume_m3(&self, losses: &[BuildingLoss]) -> Result<f64> {
        let mut volumes_m3: Vec<f64> = losses.iter().map(|loss| loss.volume_m3).collect();
        volumes_m3.dedup();
        match self.volume_m3.or(volumes_m3.last().copied()) {
            Some(volume_m3) if volumes_m3.contains(&volume_m3) => Ok(volume_m3),
            _ => Err(Error::input(format!("`{}` has no map of that volume", self.from))
                .cause(format!("its volumes are {volumes_m3:?}"))
                .hint("give one of them as `volume_m3`, or leave it out")),
        }
    }
}
