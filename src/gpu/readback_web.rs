//! Brings pixels back from the GPU in a browser. A buffer can be read there only after a return to the event loop, but a
//! canvas can be read at once.

use wasm_bindgen::prelude::*;
use wgpu::web_sys::OffscreenCanvas;

use super::{Gpu, RenderTarget};
use crate::error::{Error, Result};
use crate::plane::geom::Size;
use crate::schema::Rgba;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    #[wasm_bindgen(js_name = newCanvas, catch)]
    fn new_canvas() -> std::result::Result<OffscreenCanvas, JsValue>;
    /// Gives straight alpha.
    #[wasm_bindgen(js_name = pixelsOf, catch)]
    fn pixels_of(canvas: &OffscreenCanvas) -> std::result::Result<Vec<u8>, JsValue>;
}

/// A worker's canvas, through which pictures leave the GPU.
pub struct Outlet {
    pub canvas: OffscreenCanvas,
    pub surface: wgpu::Surface<'static>,
}

/// Rows of pixels, which tiles fill side by side.
pub struct Readback {
    pub size: Size,
    pixels: Vec<[u8; 4]>,
    outlet: Option<Outlet>,
    blitter: super::Blitter,
}

impl Outlet {
    pub fn new(instance: &wgpu::Instance) -> Result<Self> {
        let canvas = new_canvas().map_err(browser_fault)?;
        let surface = instance.create_surface(wgpu::SurfaceTarget::OffscreenCanvas(canvas.clone()));
        Ok(Self { canvas, surface: surface.map_err(|cause| Error::system(cause.to_string()))? })
    }

    /// Puts a picture on the canvas.
    pub fn show(&self, gpu: &Gpu, blitter: &super::Blitter, picture: &RenderTarget) -> Result<()> {
        let (Size { width, height }, no_canvas) =
            (picture.size, || Error::system("the worker's canvas cannot be drawn on"));
        if self.surface.get_configuration().is_none_or(|known| (known.width, known.height) != (width, height)) {
            // WebGL2's canvas is premultiplied too, but wgpu has no name for that there.
            let is_webgl = gpu.adapter.get_info().backend == wgpu::Backend::Gl;
            let alpha_mode =
                if is_webgl { wgpu::CompositeAlphaMode::Auto } else { wgpu::CompositeAlphaMode::PreMultiplied };
            let usual = self.surface.get_default_config(&gpu.adapter, width, height).ok_or_else(no_canvas)?;
            self.surface.configure(
                &gpu.device,
                &wgpu::SurfaceConfiguration { format: picture.texture.format(), alpha_mode, ..usual },
            );
        }
        let (wgpu::CurrentSurfaceTexture::Success(output) | wgpu::CurrentSurfaceTexture::Suboptimal(output)) =
            self.surface.get_current_texture()
        else {
            return Err(no_canvas());
        };
        gpu.submit(|encoder| blitter.copy(encoder, picture, &RenderTarget::of(output.texture.clone())));
        gpu.queue.present(output);
        gpu.check()
    }
}

impl Readback {
    pub fn new(gpu: &Gpu, size: Size) -> Self {
        Self {
            size,
            pixels: vec![[0; 4]; size.width as usize * size.height as usize],
            outlet: None,
            blitter: super::Blitter::new(gpu, None),
        }
    }

    /// Whether pixels come back as they were. A browser may blur what is read from a canvas, to hide which machine it is on.
    pub fn is_faithful(gpu: &Gpu) -> bool {
        let pattern: Vec<u8> = (0..=u8::MAX).flat_map(|n| [n, n / 2, n / 7, n.max(200)]).collect();
        RenderTarget::holding(gpu, Size { width: 16, height: 16 }, &pattern)
            .pixels(gpu)
            .is_ok_and(|read| read == pattern)
    }

    /// Copies the top left `size` of a target to column `x`.
    pub fn copy(&mut self, gpu: &Gpu, from: &RenderTarget, size: Size, x: u32) -> Result<()> {
        let descriptor = || wgpu::InstanceDescriptor {
            backends: wgpu::Backends::BROWSER_WEBGPU,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        let outlet = self.outlet.take().map_or_else(|| Outlet::new(&wgpu::Instance::new(descriptor())), Ok)?;
        let outlet = self.outlet.insert(outlet);
        outlet.show(gpu, &self.blitter, from)?;
        let straight = pixels_of(&outlet.canvas).map_err(browser_fault)?;
        let rows = straight.as_chunks().0.chunks(from.size.width as usize).take(size.height as usize);
        for (row, into) in rows.zip(self.pixels.chunks_mut(self.size.width as usize)) {
            into[x as usize..][..size.width as usize]
                .iter_mut()
                .zip(row)
                .for_each(|(into, &pixel)| *into = Rgba(pixel).premultiplied());
        }
        Ok(())
    }

    /// Hands over the first `rows` rows.
    pub fn read(&self, _: &Gpu, rows: u32, row: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.pixels.as_flattened().chunks(4 * self.size.width as usize).take(rows as usize).try_for_each(row)
    }
}

pub fn browser_fault(cause: JsValue) -> Error {
    Error::system(format!("the browser failed: {cause:?}"))
}
