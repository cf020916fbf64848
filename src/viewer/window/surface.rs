//! The window's surface and the device that paints it. All of it is made anew if either is lost.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::epaint::{ClippedPrimitive, ImageDelta, TextureId};
use wgpu::CurrentSurfaceTexture as Acquired;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::picture::PicturePipeline;
use super::policy::ConfigureFailures;
use crate::error::{Error, Result};
use crate::gpu::{AdapterChoice, Gpu};
use crate::viewer::studio::Placement;
use crate::viewer::theme;

/// egui's textures as the changes that made them. egui sends each change once, and a new device needs them all.
#[derive(Default)]
pub struct Textures(BTreeMap<TextureId, Vec<ImageDelta>>);

pub struct WindowSurface {
    pub gpu: Gpu,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    configured: bool,
    pub failures: ConfigureFailures,
    controls: egui_wgpu::Renderer,
    picture: PicturePipeline,
}

/// A surface, and a device that can draw on it.
pub fn connect(
    window: &Arc<Window>,
    display: &OwnedDisplayHandle,
    choice: AdapterChoice,
) -> Result<(wgpu::Surface<'static>, Gpu)> {
    let attempt = |choice: AdapterChoice| {
        let mut descriptor = wgpu::InstanceDescriptor::new_with_display_handle(Box::new(display.clone()));
        descriptor.backends = choice.backends();
        let instance = wgpu::Instance::new(descriptor.with_env());
        let surface = instance.create_surface(Arc::clone(window));
        // Where there is no driver there is no surface either, and the missing adapter says more.
        let gpu = Gpu::on(&instance, surface.as_ref().ok(), choice)?;
        Ok((surface.map_err(|cause| Error::system(format!("{} cannot draw in a window: {cause}", gpu.name())))?, gpu))
    };
    choice.connect(attempt, |(_, gpu)| gpu.is_software())
}

impl WindowSurface {
    pub fn new(window: &Arc<Window>, surface: wgpu::Surface<'static>, gpu: Gpu, textures: &Textures) -> Result<Self> {
        let unfit = || Error::system(format!("{} has no 8-bit colour format for this window", gpu.name()));
        let mut config = surface.get_default_config(&gpu.adapter, 1, 1).ok_or_else(unfit)?;
        // Our colours are sRGB-encoded already, and blend as they are.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        config.format = formats.into_iter().find(|format| plain.contains(format)).ok_or_else(unfit)?;
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let mut controls = egui_wgpu::Renderer::new(&gpu.device, config.format, options);
        for (&id, changes) in &textures.0 {
            changes.iter().for_each(|change| controls.update_texture(&gpu.device, &gpu.queue, id, change));
        }
        let picture = PicturePipeline::new(&gpu.device, config.format);
        Ok(Self {
            gpu,
            window: Arc::clone(window),
            surface,
            config,
            configured: false,
            failures: ConfigureFailures::default(),
            controls,
            picture,
        })
    }

    /// Paints and presents. `Ok(false)` means that the surface was not ready, and the same is worth another try.
    pub fn paint(
        &mut self,
        picture: Option<(&wgpu::Texture, &Placement)>,
        controls: &[ClippedPrimitive],
        pixels_per_point: f32,
    ) -> Result<bool> {
        self.gpu.check()?;
        let Some(output) = self.acquire()? else { return Ok(false) };
        let Gpu { device, queue, .. } = &self.gpu;
        let size_in_pixels = [self.config.width, self.config.height];
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.controls.update_buffers(device, queue, &mut encoder, controls, &screen);
        // Clearing paints the panels' background, at a fraction of what a rectangle would cost.
        let [r, g, b, a] = theme::PANEL.to_normalized_gamma_f32().map(f64::from);
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), ..Default::default() };
        let view = &output.texture.create_view(&Default::default());
        let target = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
        let descriptor = wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() };
        let mut pass = encoder.begin_render_pass(&descriptor).forget_lifetime();
        if let Some((texture, placement)) = picture {
            self.picture.paint(&self.gpu, &mut pass, size_in_pixels, texture, placement);
        }
        self.controls.render(&mut pass, controls, &screen);
        drop(pass);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        self.window.pre_present_notify();
        queue.present(output);
        self.gpu.check().map(|()| true)
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let (size, most) = (self.window.inner_size(), self.gpu.device.limits().max_texture_dimension_2d);
        let size = [size.width, size.height].map(|side| side.clamp(1, most));
        if !self.configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            // A surface that cannot be configured is no fault of the device.
            let scope = self.gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
            self.gpu.exclusively(|| self.surface.configure(&self.gpu.device, &self.config));
            let fault = pollster::block_on(scope.pop()).map(|fault| fault.to_string());
            self.configured = fault.is_none();
            self.failures.note(fault)?;
            if !self.configured {
                return Ok(None);
            }
        }
        match self.surface.get_current_texture() {
            Acquired::Success(output) => Ok(Some(output)),
            Acquired::Suboptimal(output) => {
                self.configured = false;
                Ok(Some(output))
            }
            Acquired::Timeout | Acquired::Occluded => Ok(None),
            Acquired::Outdated => {
                self.configured = false;
                Ok(None)
            }
            Acquired::Lost | Acquired::Validation => Err(Error::system("the window's surface was lost")),
        }
    }
}

impl Textures {
    /// Records egui's changes, and makes them on `surface` if there is one.
    pub fn update(&mut self, mut delta: egui::TexturesDelta, mut surface: Option<&mut WindowSurface>) {
        let set: BTreeMap<TextureId, _> = std::mem::take(&mut delta.set).into_iter().collect();
        for (id, change) in set.into_iter().flat_map(|(id, changes)| changes.into_iter().map(move |one| (id, one))) {
            if let Some(WindowSurface { controls, gpu, .. }) = &mut surface {
                controls.update_texture(&gpu.device, &gpu.queue, id, &change);
            }
            let changes = self.0.entry(id).or_default();
            if change.is_whole() {
                changes.clear();
            }
            changes.push(change);
        }
        for id in std::mem::take(&mut delta.free).into_iter().collect::<Vec<_>>() {
            self.0.remove(&id);
            surface.iter_mut().for_each(|surface| surface.controls.free_texture(&id));
        }
    }
}
