//! `dragonfold info`

use clap::Args;
use serde_json::json;

use super::options::SceneOptions;
use super::terminal::{print, with_progress};
use crate::error::Result;
use crate::geometry::Summary;
use crate::job::Job;
use crate::measures::{Level, Measures, table};
use crate::plane::geom::Size;
use crate::scene::USUAL_SIZE;
use crate::schema::Depth;

/// A shared figure in space of more shapes than this is measured by its graph, and not line by line.
const MAX_WALKED: f64 = 1e7;

#[derive(Args)]
#[command(after_help = "Example:\n  dragonfold info dragon --set depth=200 --json")]
pub struct Info {
    #[command(flatten)]
    scene: SceneOptions,
    /// The picture whose cut-off a design is counted with
    #[arg(long, value_name = "WxH", default_value_t = USUAL_SIZE)]
    size: Size,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let document = self.scene.document()?;
        let scene = document.scene()?;
        let measure = |job: &Job| {
            let solids = scene.source.in_space().map(|source| source.solids(false, job)).transpose()?;
            let graph = solids.map(|solids| solids.graph);
            let summary = match &graph {
                Some(graph)
                    if scene.source.is_solid() || !graph.is_merged && graph.root().count.approximate() > MAX_WALKED =>
                {
                    Summary::of_solids(graph, scene.fit(graph, self.size).0.axes().transpose())
                }
                _ => {
                    let geometry = scene.geometry()?;
                    geometry.notices().iter().for_each(|notice| job.notice(notice));
                    geometry.summary(self.size.into(), job)?
                }
            };
            Ok((
                summary,
                graph.map(|graph| graph.tight_bounds(glam::DMat3::IDENTITY)),
                Measures::of(&document, summary.depth, job)?,
            ))
        };
        let (Summary { depth, shapes, bounds, .. }, solid, Measures { dimension, levels, .. }) =
            with_progress(measure).map_err(|error| document.locate(error))?;
        let (kind, shapes) = (scene.family.name, shapes.map(|count| count.to_string()).unwrap_or_default());
        let bounds = [bounds.x0, bounds.y0, bounds.x1, bounds.y1];
        if self.json {
            let mut facts = json!({"kind": kind, "depth": depth, "shapes": shapes, "bounds": bounds});
            solid
                .iter()
                .for_each(|solid| facts["box"] = json!([solid.min.to_array(), solid.max.to_array()].as_flattened()));
            let row = |it: &Level| json!({"level": it.level, "shapes": it.count.to_string(), "length": it.length, "area": it.area, "volume": it.volume});
            facts["dimension"] = json!(dimension.as_ref().map(|it| it.value));
            facts["dimension_working"] = json!(dimension.as_ref().map(|it| &it.working));
            facts["dimension_is_bound"] = json!(dimension.as_ref().map(|it| it.is_bound));
            facts["levels"] = levels.iter().map(row).collect();
            return print(&facts.to_string());
        }
        let noise = 1e-7 * (bounds[2] - bounds[0]).max(bounds[3] - bounds[1]);
        let short = |x: f64| match x.abs() {
            size if size <= noise => "0.00".into(),
            1e-2..1e9 => format!("{x:.2}"),
            _ => format!("{x:.3e}"),
        };
        let [x0, y0, x1, y1] = bounds.map(short);
        if !scene.title.is_empty() {
            print(&format!("title   {}", crate::error::excerpt(&scene.title)))?;
        }
        let depth = format!(
            "{depth}{}",
            if scene.values.depth() == Depth::Auto && scene.has_depth() { " (automatic)" } else { "" }
        );
        print(&format!("kind    {kind}\ndepth   {depth}\nshapes  {shapes}\nbounds  x {x0} to {x1}, y {y0} to {y1}"))?;
        let side = |axis: usize| {
            solid.map(|solid| {
                format!("{} {} to {}", ["x", "y", "z"][axis], short(solid.min[axis]), short(solid.max[axis]))
            })
        };
        (0..3)
            .map(side)
            .collect::<Option<Vec<String>>>()
            .map_or(Ok(()), |sides| print(&format!("box     {}", sides.join(", "))))?;
        dimension.map_or(Ok(()), |dimension| print(&format!("\nThe similarity dimension is {dimension}")))?;
        let line = |row: &Vec<String>| {
            row.iter().zip([5, 14, 12, 12, 12]).map(|(text, width)| format!("{text:>width$}")).collect::<String>()
        };
        let rows: Vec<String> = table(&levels).iter().map(line).collect();
        if levels.is_empty() { Ok(()) } else { print(&format!("\n{}", rows.join("\n"))) }
    }
}
