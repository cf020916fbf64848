//! A wgpu device whose faults arrive as errors instead of panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock, RwLock};
use std::time::Duration;

use super::choice::AdapterChoice;
use super::timer::GpuTimer;
use crate::error::{Error, Result};
use crate::platform::{self, IS_BROWSER, Instant};

/// The longest wait for the GPU. Work is submitted in pieces that take far less.
const TIMEOUT: Duration = Duration::from_secs(60);

/// This holds the most unlike solids that a figure may have.
const MAX_BUFFER_BYTES: u64 = 1 << 30;

/// How to get an adapter on a machine that has none.
const DRIVER_ADVICE: &str = "install your graphics card's driver, or a software one \
                             (on Debian and Ubuntu: apt install mesa-vulkan-drivers)";

/// What can paint, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DeviceClass {
    /// The processor alone.
    Cpu,
    /// An adapter with no compute shaders, such as WebGL2's.
    Basic,
    /// A program on the CPU, such as lavapipe. It runs a compute shader several times slower than threads run the same loop.
    Software,
    Card,
}

/// Clones share one device.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// A test may raise it, so that what a real card does runs on a software adapter too.
    pub class: DeviceClass,
    /// The first error or loss that the device reported. Later ones follow from it, and are dropped.
    fault: Arc<OnceLock<String>>,
    /// Shared by those who submit work. See [`Gpu::exclusively`].
    turn: Arc<RwLock<()>>,
    /// If there is one, it times every submission made through this handle.
    pub timer: Option<Arc<GpuTimer>>,
}

impl Gpu {
    /// A device for drawing off screen. `WGPU_BACKEND` and `WGPU_POWER_PREF` steer the choice.
    pub fn headless() -> Result<Self> {
        let attempt = |choice: AdapterChoice| {
            let descriptor = wgpu::InstanceDescriptor {
                backends: choice.backends(),
                ..wgpu::InstanceDescriptor::new_without_display_handle()
            };
            Self::on(&wgpu::Instance::new(descriptor.with_env()), None, choice)
        };
        AdapterChoice::Usual.connect(attempt, Self::is_software)
    }

    /// A device of `instance` that can draw to `surface`.
    pub fn on(instance: &wgpu::Instance, surface: Option<&wgpu::Surface<'_>>, choice: AdapterChoice) -> Result<Self> {
        pollster::block_on(Self::request(instance, surface, choice))
    }

    /// The same for a browser, which cannot wait.
    pub async fn request(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
        choice: AdapterChoice,
    ) -> Result<Self> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: choice.power_preference(),
            compatible_surface: surface,
            ..wgpu::RequestAdapterOptions::default()
        };
        let adapter = instance
            .request_adapter(&options)
            .await
            .map_err(|_| Error::system(format!("there is no graphics adapter; {DRIVER_ADVICE}")))?;
        let limits = Self::limits_for(&adapter);
        Self::with_limits(adapter, limits).await
    }

    /// wgpu's usual limits as far as the adapter has them, with textures as large as it allows, and large buffers.
    pub fn limits_for(adapter: &wgpu::Adapter) -> wgpu::Limits {
        let wanted = wgpu::Limits {
            max_storage_buffer_binding_size: MAX_BUFFER_BYTES,
            max_buffer_size: MAX_BUFFER_BYTES,
            ..wgpu::Limits::default()
        };
        wanted.or_worse_values_from(&adapter.limits()).using_resolution(adapter.limits())
    }

    pub async fn with_limits(adapter: wgpu::Adapter, required_limits: wgpu::Limits) -> Result<Self> {
        let name = adapter.get_info().name;

        // Reading timestamps takes a wait.
        let wanted = if IS_BROWSER { wgpu::Features::empty() } else { wgpu::Features::TIMESTAMP_QUERY };
        let required_features = adapter.features() & wanted;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits, required_features, ..wgpu::DeviceDescriptor::default() };
        let (device, queue) = adapter
            .request_device(&descriptor)
            .await
            .map_err(|cause| Error::system(format!("{name} gave no device: {cause}")))?;
        Ok(Self::watching(adapter, device, queue))
    }

    /// Takes over a device's reports of faults.
    pub fn watching(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let fault: Arc<OnceLock<String>> = Arc::default();
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(format!("the GPU failed: {error}")))));
        device.set_device_lost_callback(move |_, why| drop(on_loss.set(format!("the GPU was lost: {why}"))));
        let (limits, needed) =
            (device.limits(), wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::FRAGMENT_STORAGE);
        let computes = adapter.get_downlevel_capabilities().flags.contains(needed)
            && limits.max_compute_workgroup_size_x >= 64
            && limits.max_storage_buffers_per_shader_stage >= 4
            && limits.max_storage_buffer_binding_size >= 128 << 20
            && limits.max_texture_dimension_2d >= 8192;
        let class = match adapter.get_info().device_type {
            _ if !computes => DeviceClass::Basic,
            // A page has one thread to paint with, so there even a software adapter is of use.
            wgpu::DeviceType::Cpu if !IS_BROWSER => DeviceClass::Software,
            _ => DeviceClass::Card,
        };
        Self { adapter, device, queue, class, fault, turn: Arc::default(), timer: None }
    }

    pub fn name(&self) -> String {
        self.adapter.get_info().name
    }

    /// Fails for good once the device has been lost or has reported an error.
    pub fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(Error::system(fault.clone())))
    }

    /// Submits the commands that `record` makes.
    pub fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> wgpu::SubmissionIndex {
        let mut encoder = self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        self.timer.iter().for_each(|timer| timer.stamp(&mut encoder));
        record(&mut encoder);
        self.timer.iter().for_each(|timer| timer.stamp(&mut encoder));
        let (commands, _turn) = (encoder.finish(), self.turn.read());
        self.queue.submit([commands])
    }

    /// Does something while no other thread submits work. wgpu configures a surface only if the queue stays empty.
    pub fn exclusively<T>(&self, act: impl FnOnce() -> T) -> T {
        let _turn = self.turn.write();
        act()
    }

    /// Submits one run of a compute shader, over so many workgroups each way.
    pub fn dispatch(
        &self,
        pipeline: &wgpu::ComputePipeline,
        group: &wgpu::BindGroup,
        [across, down]: [u32; 2],
    ) -> wgpu::SubmissionIndex {
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(across, down, 1);
        })
    }

    /// Leaves at most one submission waiting behind the one that the GPU is on.
    pub fn keep_up(
        &self,
        in_flight: &mut Option<wgpu::SubmissionIndex>,
        submission: wgpu::SubmissionIndex,
    ) -> Result<()> {
        in_flight.replace(submission).map_or(Ok(()), |earlier| self.wait(Some(earlier)))
    }

    /// Waits until a submission is done, or with `None` all of them. A browser cannot wait: see [`Gpu::caught_up`].
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        self.check()?;
        if IS_BROWSER {
            return Ok(());
        }
        // Polling a device that has just been lost panics.
        let (deadline, wait) =
            (Instant::now() + TIMEOUT, wgpu::PollType::Wait { submission_index, timeout: Some(TIMEOUT) });
        let poll = || until(deadline, || self.device.poll(wait.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(poll));
        self.check()?;
        match outcome {
            Ok(polled) => polled.map(drop).map_err(|cause| Error::system(format!("the GPU did not answer: {cause}"))),
            Err(_) => Err(Error::system("the GPU was lost")),
        }
    }

    /// In a browser, awaits all that has been submitted. Elsewhere it is ready at once, and [`Gpu::wait`] waits.
    pub async fn caught_up(&self) -> Result<()> {
        if !IS_BROWSER {
            return Ok(());
        }
        let (done, deadline) = (Arc::new(OnceLock::new()), Instant::now() + TIMEOUT);
        let its_end = Arc::clone(&done);
        self.queue.on_submitted_work_done(move || {
            its_end.set(()).ok();
            platform::resume();
        });
        while done.get().is_none() {
            if Instant::now() > deadline {
                return Err(Error::system("the GPU did not answer"));
            }
            platform::pause().await;
            // WebGL2 calls back only when it is polled.
            self.device.poll(wgpu::PollType::Poll).ok();
            self.check()?;
        }
        Ok(())
    }

    /// The milliseconds within all submissions that `timer` has timed since the last call. It must not time this handle.
    pub fn timed_ms(&self, timer: &GpuTimer) -> Result<Option<f64>> {
        let Some(stamps) = timer.resolve(&self.device, &self.queue) else { return Ok(None) };
        self.read(&stamps, |stamps| {
            Ok(Some(GpuTimer::busy_ticks(stamps) * f64::from(self.queue.get_timestamp_period()) / 1e6))
        })
    }

    /// Waits for the GPU, and hands over a buffer's bytes.
    pub fn read<T>(&self, buffer: &wgpu::Buffer, take: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        self.check()?;
        let (mapped, answer) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| drop(mapped.send(result)));
        self.wait(None)?;
        // Another thread's poll may be the one that calls back.
        let failure = || Error::system("the GPU did not hand the picture over");
        answer.recv_timeout(TIMEOUT).map_err(|_| failure())?.map_err(|_| failure())?;
        let taken = take(&buffer.get_mapped_range(..).map_err(|_| failure())?);
        buffer.unmap();
        taken
    }

    /// What it is taken for when rays are cast. At that, even a page's one thread beats a software adapter.
    pub fn class_for_rays(&self) -> DeviceClass {
        if IS_BROWSER && self.is_software() { DeviceClass::Software } else { self.class }
    }

    /// Whether the adapter is a program on the CPU, such as lavapipe.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }
}

/// Waits again after a timeout, up to `deadline`. OpenGL cuts any one wait short at about two seconds.
fn until<T>(
    deadline: Instant,
    mut wait: impl FnMut() -> std::result::Result<T, wgpu::PollError>,
) -> std::result::Result<T, wgpu::PollError> {
    loop {
        match wait() {
            Err(wgpu::PollError::Timeout) if Instant::now() < deadline => {}
            outcome => return outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_that_is_cut_short_goes_on_until_the_deadline() {
        let slow = |deadline| {
            let mut tries = 0..;
            until(deadline, || if tries.next() < Some(3) { Err(wgpu::PollError::Timeout) } else { Ok(()) }).is_ok()
        };
        assert_eq!([slow(Instant::now() + TIMEOUT), slow(Instant::now())], [true, false]);
    }
}
