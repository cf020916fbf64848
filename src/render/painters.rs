//! The painters that a renderer has.

use super::Backend;
use super::cpu_painter::CpuPainter;
use super::gpu_painter::GpuPainter;
use super::painter::{Painter, RowSink};
use super::route::{Pace, PainterKind, Route, casts_with_wgpu};
use crate::error::{Error, Result};
use crate::gpu::{AdapterChoice, DeviceClass, Gpu, RayPainter};
use crate::job::Job;
use crate::space::{Depths, Shot};

pub struct Painters {
    backend: Option<Backend>,
    /// Opened for the first picture that needs it, so that bad input is refused without waiting for a device.
    gpu: Option<GpuPainter>,
    cpu: CpuPainter,
}

impl Backend {
    /// What a device is taken for, if this backend is asked for.
    pub fn class(backend: Option<Self>, device: DeviceClass) -> DeviceClass {
        match (backend, device) {
            (Some(Self::Cpu), _) => DeviceClass::Cpu,
            (Some(Self::Gpu), DeviceClass::Software) => DeviceClass::Card,
            _ => device,
        }
    }
}

impl Painters {
    pub fn new(gpu: Option<&Gpu>, backend: Option<Backend>) -> Self {
        Self { backend, gpu: gpu.map(GpuPainter::new), cpu: CpuPainter::default() }
    }

    /// The device, which is opened first if wgpu might be the one to paint.
    fn device(&mut self, takes_wgpu: impl Fn(DeviceClass) -> bool, job: &Job) -> Result<Option<&Gpu>> {
        let at_best = if AdapterChoice::may_have_card() { DeviceClass::Card } else { DeviceClass::Software };
        if self.gpu.is_none() && takes_wgpu(Backend::class(self.backend, at_best)) {
            match Gpu::headless() {
                Ok(gpu) => self.gpu = Some(GpuPainter::new(&gpu)),
                Err(error) if self.backend.is_some() => return Err(error),
                Err(error) => {
                    job.notice(format!("Drawing on the CPU, because {error}"));
                    self.backend = Some(Backend::Cpu);
                }
            }
        }
        Ok(self.gpu.as_ref().map(|painter| &painter.gpu))
    }

    /// Paints a figure in space. Returns who did, and whether any ray had to be widened.
    pub fn cast(&mut self, shot: &Shot, job: &Job, row: RowSink<'_>) -> Result<(PainterKind, bool)> {
        let is_asked_for = self.backend == Some(Backend::Gpu);
        let takes_wgpu = |device: DeviceClass| is_asked_for || casts_with_wgpu(Pace::Still, device);
        let class = self.device(takes_wgpu, job)?.map_or(DeviceClass::Cpu, Gpu::class_for_rays);
        let is_wgpu = takes_wgpu(Backend::class(self.backend, class));
        match self.gpu.as_mut().filter(|painter| is_wgpu && RayPainter::can_hold(&painter.gpu, &shot.solids)) {
            Some(painter) => {
                let depths = Depths::of(shot);
                painter.cast_into_rows(shot, &depths, job, row).map(|()| (PainterKind::Wgpu, depths.was_widened))
            }
            None if is_asked_for => {
                Err(Error::limit("this figure is too large for the adapter's memory; the CPU can paint it"))
            }
            None => Ok((PainterKind::Cpu, super::space::on_cpu(shot, job, row)?)),
        }
    }

    /// The route that `choose` gives for the device, and its painter.
    pub fn route(&mut self, choose: impl Fn(DeviceClass) -> Route, job: &Job) -> Result<(Route, &mut dyn Painter)> {
        let class = self
            .device(|device| choose(device).painter == PainterKind::Wgpu, job)?
            .map_or(DeviceClass::Cpu, |gpu| gpu.class);
        let route = choose(Backend::class(self.backend, class));
        Ok(match (route.painter, &mut self.gpu) {
            (PainterKind::Wgpu, Some(painter)) => (route, painter),
            _ if self.backend == Some(Backend::Gpu) => {
                return Err(Error::system(
                    "this adapter has no compute shaders, which wgpu needs to blend this scene; the CPU can paint it",
                ));
            }
            _ => (route, &mut self.cpu),
        })
    }
}
