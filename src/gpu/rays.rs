//! Paints a shot of a figure in space, with the shaders in `shaders/space`.

use std::sync::{Arc, Weak};

use bytemuck::{Pod, Zeroable};
use glam::UVec2;
use wgpu::TextureUsages as Usages;

use super::array::{ArrayBinding, ShaderArray};
use super::buffer::GrowingBuffer;
use super::target::{FORMAT, Stages, UNIFORM, bind_group, compute_pipeline, group_layout, pipeline, texture};
use super::{Blitter, DeviceClass, Gpu, RenderTarget};
use crate::error::Result;
use crate::job::Job;
use crate::plane::geom::Size;
use crate::schema::Rgba;
use crate::space::{Depths, MARGIN, MAX_LAYERS, MAX_SHELLS, Packed, REGION, Shot, Solids};

const SHARED: [&str; 3] = [
    include_str!("../../shaders/space/shapes.wgsl"),
    include_str!("../../shaders/space/trace.wgsl"),
    include_str!("../../shaders/space/picture.wgsl"),
];
const FROM_BUFFERS: &str = include_str!("../../shaders/space/from_buffers.wgsl");
const FROM_TEXTURES: &str = include_str!("../../shaders/space/from_textures.wgsl");

const AS_COMPUTE: &str = include_str!("../../shaders/space/as_compute.wgsl");
const AS_FRAGMENTS: &str = include_str!("../../shaders/space/as_fragments.wgsl");

/// The entry points of the three steps.
const ENTRIES: [&str; 3] = ["find_all", "blur_all", "finish_all"];
/// A workgroup has so many pixels each way.
const GROUP_SIDE: u32 = 8;
/// One submission's rays take about so many steps at most. A system resets a card that is busy for seconds.
const STEPS_AT_ONCE: f64 = 3e8;

const SAMPLES: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// The twin of `Globals` in `shaders/space/trace.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Globals {
    /// The three axes and the sun, each with a fourth number.
    vectors: [[f32; 4]; 4],
    background: [f32; 4],
    size: [f32; 2],
    frame: [f32; 2],
    pixel: [f32; 2],
    opacities: [f32; 2],
    strengths: [f32; 2],
    corner: [u32; 2],
    lattices: [[u32; 2]; 2],
    is_parallel: u32,
    shading: u32,
    sky_rays: u32,
    shell_count: u32,
    starts: [u32; 3],
    palette_key: u32,
    palette_rows: u32,
    haze: f32,
    sample: u32,
    top: u32,
    shells: [u32; MAX_SHELLS],
}

const _: () = assert!(size_of::<Globals>() == 256);

pub struct RayPainter {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    steps: Steps,
    uniform: GrowingBuffer,
    arrays: [ShaderArray; 2],
    /// The solids that the second array holds.
    sent: Option<(Weak<Solids>, ArrayBinding)>,
    /// What the first two steps write.
    samples: [RenderTarget; 2],
    pixels: RenderTarget,
    in_flight: Option<wgpu::SubmissionIndex>,
}

/// The three steps, and where the last one adds its samples up.
enum Steps {
    /// Some cards give most of their cores only to compute shaders.
    Compute {
        pipelines: [wgpu::ComputePipeline; 3],
        sums: wgpu::Buffer,
    },
    Fragments {
        pipelines: [wgpu::RenderPipeline; 3],
        sums: Box<RenderTarget>,
        blitter: Blitter,
    },
}

fn bytes_of(packed: &Packed) -> [&[u8]; 2] {
    [bytemuck::cast_slice(&packed.cells), bytemuck::cast_slice(&packed.items)]
}

impl RayPainter {
    /// Whether a device has room for these solids.
    pub fn can_hold(gpu: &Gpu, solids: &Solids) -> bool {
        bytes_of(&solids.packed).iter().map(|bytes| bytes.len() as u64).sum::<u64>()
            <= ShaderArray::new(gpu).max_bytes(gpu)
    }

    pub fn new(gpu: &Gpu) -> Self {
        let computes = gpu.class > DeviceClass::Basic;
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("space"),
            source: wgpu::ShaderSource::Wgsl(source(ShaderArray::is_buffer(gpu), computes).into()),
        });
        let layout = layout(gpu, computes);
        let groups = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&layout)],
            ..Default::default()
        });
        let usage = if computes { Usages::STORAGE_BINDING } else { Usages::RENDER_ATTACHMENT };
        let [width, height] =
            [REGION.width, REGION.height].map(|side| (side + 2 * MARGIN).next_multiple_of(GROUP_SIDE));
        Self {
            gpu: gpu.clone(),
            layout,
            steps: if computes {
                Steps::compute(gpu, &module, &groups)
            } else {
                Steps::fragments(gpu, &module, &groups)
            },
            uniform: GrowingBuffer::new(wgpu::BufferUsages::UNIFORM),
            arrays: [(); 2].map(|()| ShaderArray::new(gpu)),
            sent: None,
            samples: [(); 2].map(|()| RenderTarget::of(texture(gpu, Size { width, height }, SAMPLES, usage))),
            pixels: RenderTarget::of(texture(gpu, REGION, FORMAT, usage | Usages::COPY_SRC)),
            in_flight: None,
        }
    }

    /// Paints the region with this top left corner. Its pixels are in the top left corner of the target that is returned.
    pub fn paint(
        &mut self,
        shot: &Shot,
        depths: &Depths,
        (corner, size): (UVec2, Size),
        job: &Job,
    ) -> Result<&RenderTarget> {
        let (gpu, [cells, items]) = (&self.gpu, bytes_of(&shot.anchor.packed));
        let colors: Vec<[u8; 4]> = shot.palette.rows.as_flattened().iter().map(|color| color.0).collect();
        let anchor = self.arrays[0].holding(gpu, &[cells, items, colors.as_flattened(), &[0; 8]].concat());
        self.sent.take_if(|sent| sent.0.as_ptr() != Arc::as_ptr(&shot.solids));
        let (_, solids) = self.sent.get_or_insert_with(|| {
            (Arc::downgrade(&shot.solids), self.arrays[1].holding(gpu, &bytes_of(&shot.solids.packed).concat()))
        });
        let starts = [cells.len(), bytes_of(&shot.solids.packed)[0].len(), cells.len() + items.len()]
            .map(|bytes| bytes as u32 / 16);
        for strip in Strip::all(shot, depths, size) {
            let Strip { step, sample, top, .. } = strip;
            let globals = Globals { corner: corner.into(), starts, sample, top, ..Globals::of(shot) };
            let globals = self.uniform.holding(gpu, &[globals]);
            let [before, written] = [step + 1, step].map(|step| &self.samples[step % 2]);
            let read = [globals.as_entire_binding(), anchor.resource(), solids.resource(), before.resource()];
            let submission = match &self.steps {
                Steps::Compute { pipelines, sums } => {
                    let outputs = [written.resource(), self.pixels.resource(), sums.as_entire_binding()];
                    let group = bind_group(gpu, &self.layout, read.into_iter().chain(outputs));
                    let groups = [strip.size.width, strip.size.height].map(|side| side.div_ceil(GROUP_SIDE));
                    gpu.dispatch(&pipelines[step], &group, groups)
                }
                Steps::Fragments { pipelines, sums, .. } => gpu.submit(|encoder| {
                    let (target, is_first_sum) =
                        (if step == 2 { sums } else { written }, (step, sample, top) == (2, 0, 0));
                    let mut pass = target.pass(encoder, is_first_sum.then_some(Rgba::CLEAR));
                    pass.set_pipeline(&pipelines[step]);
                    pass.set_bind_group(0, &bind_group(gpu, &self.layout, read), &[]);
                    pass.set_scissor_rect(0, top, strip.size.width, strip.size.height);
                    pass.draw(0..3, 0..1);
                }),
            };
            gpu.keep_up(&mut self.in_flight, submission)?;
            job.check()?;
        }
        if let Steps::Fragments { sums, blitter, .. } = &self.steps {
            gpu.submit(|encoder| blitter.copy(encoder, sums, &self.pixels));
        }
        Ok(&self.pixels)
    }
}

fn source(has_buffers: bool, computes: bool) -> String {
    SHARED.concat()
        + if has_buffers { FROM_BUFFERS } else { FROM_TEXTURES }
        + if computes { AS_COMPUTE } else { AS_FRAGMENTS }
}

fn layout(gpu: &Gpu, computes: bool) -> wgpu::BindGroupLayout {
    let (sample_type, view_dimension) = (wgpu::TextureSampleType::Uint, wgpu::TextureViewDimension::D2);
    let (array, samples) = (
        ShaderArray::binding_type(gpu),
        wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false },
    );
    let read = [UNIFORM, array, array, samples];
    if !computes {
        return group_layout(gpu, &read.map(|ty| (wgpu::ShaderStages::FRAGMENT, ty)));
    }
    let access = wgpu::StorageTextureAccess::WriteOnly;
    let [written, pixels] =
        [SAMPLES, FORMAT].map(|format| wgpu::BindingType::StorageTexture { access, format, view_dimension });
    let ty = wgpu::BufferBindingType::Storage { read_only: false };
    let sums = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let all = read.into_iter().chain([written, pixels, sums]).map(|ty| (wgpu::ShaderStages::COMPUTE, ty));
    group_layout(gpu, &all.collect::<Vec<_>>())
}

impl Steps {
    fn compute(gpu: &Gpu, module: &wgpu::ShaderModule, groups: &wgpu::PipelineLayout) -> Self {
        let bytes = u64::from(REGION.width * REGION.height) * size_of::<[f32; 4]>() as u64;
        Self::Compute {
            pipelines: ENTRIES.map(|entry| compute_pipeline(gpu, module, entry, Some(groups), &[])),
            sums: GrowingBuffer::new(wgpu::BufferUsages::STORAGE).reserve(gpu, bytes),
        }
    }

    fn fragments(gpu: &Gpu, module: &wgpu::ShaderModule, groups: &wgpu::PipelineLayout) -> Self {
        let sums = RenderTarget::of_floats(gpu, REGION);
        let add = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let pipelines = [0, 1, 2].map(|step| {
            let format = if step == 2 { sums.texture.format() } else { SAMPLES };
            let stages = Stages { format, ..Stages::of(module, ["vertex", ENTRIES[step]]) };
            let blend = (step == 2).then_some(wgpu::BlendState { color: add, alpha: add });
            pipeline(gpu, stages, Some(groups), wgpu::PrimitiveTopology::TriangleList, blend)
        });
        Self::Fragments { pipelines, sums: sums.into(), blitter: Blitter::new(gpu, None) }
    }
}

/// One submission: a step for some rows of a region.
#[derive(Clone, Copy)]
struct Strip {
    step: usize,
    sample: u32,
    top: u32,
    size: Size,
}

impl Strip {
    /// All those of a region, in their order.
    fn all(shot: &Shot, depths: &Depths, region: Size) -> impl Iterator<Item = Self> {
        let layers = if shot.opacities[0] < 1.0 { MAX_LAYERS } else { 1 };
        let rays_a_pixel = [2 + shot.effort.sky_rays, 0, 2 * layers];
        let samples = shot.effort.lattices[0][0].max(shot.effort.lattices[1][0]);
        [(0, 0), (1, 0)].into_iter().chain((0..samples).map(|sample| (2, sample))).flat_map(move |(step, sample)| {
            let margin = if step < 2 { 2 * MARGIN } else { 0 };
            let (width, height) = (region.width + margin, region.height + margin);
            let rows = STEPS_AT_ONCE / (depths.steps * f64::from(width * rays_a_pixel[step]));
            let rows = (rows as u32).clamp(1, height).next_multiple_of(GROUP_SIDE);
            let strip =
                move |top: u32| Self { step, sample, top, size: Size { width, height: rows.min(height - top) } };
            (0..height).step_by(rows as usize).map(strip)
        })
    }
}

impl Globals {
    fn of(shot: &Shot) -> Self {
        let ([right, up, back], shells) = (shot.axes, &shot.anchor.shells);
        let vectors =
            [(right, shot.standoff), (up, shot.ground), (back, shot.drawn), (shot.sun, shot.effort.finest_px)];
        Self {
            vectors: vectors.map(|(vector, number)| vector.extend(number).to_array()),
            background: shot.background.premultiplied().map(|byte| f32::from(byte) / 255.0),
            size: [shot.size.width as f32, shot.size.height as f32],
            frame: shot.frame.into(),
            pixel: shot.pixel(),
            opacities: shot.opacities,
            strengths: [shot.light.sun, shot.light.sky],
            lattices: shot.effort.lattices,
            is_parallel: shot.is_parallel.into(),
            shading: shot.light.shading as u32,
            sky_rays: shot.effort.sky_rays,
            shell_count: shells.len() as u32,
            palette_key: shot.palette.key as u32,
            palette_rows: shot.palette.rows.len() as u32,
            haze: shot.effort.haze,
            shells: std::array::from_fn(|n| shells.get(n).copied().unwrap_or(0)),
            ..Self::zeroed()
        }
    }
}

#[test]
fn every_form_of_the_shader_is_valid() {
    for source in [source(true, true), source(true, false), source(false, true), source(false, false)] {
        let module =
            naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty())
            .validate(&module)
            .unwrap();
    }
}

#[test]
fn the_shaders_numbers_are_those_of_their_twins() {
    let numbers = |text: &str| -> Vec<(String, f64)> {
        let constant = |line: &str| {
            let (name, value) = line.trim_start_matches("pub ").strip_prefix("const ")?.split_once(" = ")?;
            Some((name.split(':').next()?.to_owned(), value.trim_end_matches([';', 'u']).parse().ok()?))
        };
        text.lines().filter_map(constant).collect()
    };
    let twins = [
        include_str!("../space/trace.rs"),
        include_str!("../space/picture.rs"),
        include_str!("../space/pack.rs"),
        include_str!("rays.rs"),
    ];
    let (twins, mut compared) = (numbers(&twins.concat()), 0);
    for (name, number) in numbers(&source(true, true)) {
        for twin in twins.iter().filter(|twin| twin.0 == name) {
            assert_eq!(twin.1, number, "{name}");
            compared += 1;
        }
    }
    assert!(compared >= 20, "{compared}");
}
