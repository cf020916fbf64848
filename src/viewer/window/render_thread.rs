//! The thread that draws the fractal. It always takes the newest order, so the controls never wait for a picture.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::error::Result;
use crate::gpu::Gpu;
use crate::platform::Instant;
use crate::render::{Frame, InteractiveRenderer};
use crate::viewer::studio::{Order, Shown};
use crate::viewer::task::{Thread, guarded};

/// Refining starts after this long with no order, so that a slice of it does not hold up a gesture's next frame.
const REFINE_DELAY: Duration = Duration::from_millis(90);

pub struct RenderedFrame {
    pub order: Order,
    pub picture: Result<(wgpu::Texture, Shown)>,
    /// How many orders the thread had taken by then.
    taken: u64,
}

pub struct RenderThread {
    orders: Sender<Order>,
    frames: Receiver<RenderedFrame>,
    sent: u64,
    answered: u64,
    /// Last, so that it is waited for after the channels have closed.
    _thread: Thread,
}

impl RenderThread {
    /// `wake` is called after each frame.
    pub fn new(gpu: &Gpu, wake: impl Fn() + Send + 'static) -> Self {
        let ((orders, inbox), (outbox, frames), gpu) = (mpsc::channel(), mpsc::channel(), gpu.clone());
        let deliver = move |rendered| {
            outbox.send(rendered).ok();
            wake();
        };
        let thread = Thread::spawn(move || work(&gpu, &inbox, deliver));
        Self { orders, frames, sent: 0, answered: 0, _thread: thread }
    }

    pub fn order(&mut self, order: Order) {
        self.sent += u64::from(self.orders.send(order).is_ok());
    }

    pub fn collect(&mut self) -> Option<RenderedFrame> {
        self.frames.try_recv().ok().inspect(|rendered| self.answered = rendered.taken)
    }

    /// Whether the last order has had no picture yet.
    pub fn is_busy(&self) -> bool {
        self.answered < self.sent
    }
}

fn work(gpu: &Gpu, inbox: &Receiver<Order>, deliver: impl Fn(RenderedFrame)) {
    let mut renderer = InteractiveRenderer::new(gpu);
    let (mut next, mut taken, mut is_warm) = (None, 0, false);
    while let Some(mut order) = next.take().or_else(|| inbox.recv().ok()) {
        taken += 1;
        for newer in inbox.try_iter() {
            (order, taken) = (newer, taken + 1);
        }
        let answer = |frame: Result<Frame>, quick_ms: Option<f64>| {
            let succeeded = frame.is_ok();
            let picture = frame.map(|frame| (frame.texture.clone(), Shown::of(frame, quick_ms)));
            deliver(RenderedFrame { order: order.clone(), picture, taken });
            succeeded
        };
        let start = Instant::now();
        let frame = guarded(|| renderer.show(order.request.clone()));
        let mut succeeded = answer(frame, Some(start.elapsed().as_secs_f64() * 1e3));
        let mut wait = REFINE_DELAY;
        while succeeded && next.is_none() && !renderer.is_settled() {
            match inbox.recv_timeout(std::mem::take(&mut wait)) {
                Ok(newer) => next = Some(newer),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    succeeded = guarded(|| renderer.refine()).transpose().is_none_or(|frame| answer(frame, None));
                }
            }
        }
        // The shaders that the first picture did not need are compiled the first time that the thread is idle.
        if !is_warm && next.is_none() {
            next = inbox.recv_timeout(REFINE_DELAY).ok();
            is_warm = next.is_none() && guarded(|| renderer.warm_up()).is_ok();
        }
    }
}
