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
const REST: Duration = Duration::from_millis(90);

pub struct Delivery {
    pub order: Order,
    pub picture: Result<(wgpu::Texture, Shown)>,
    /// How many orders the thread had taken by then.
    taken: u64,
}

pub struct RenderThread {
    orders: Sender<Order>,
    deliveries: Receiver<Delivery>,
    sent: u64,
    answered: u64,
    /// Last, so that it is waited for after the channels have closed.
    _thread: Thread,
}

impl RenderThread {
    /// `wake` is called after each delivery.
    pub fn new(gpu: &Gpu, wake: impl Fn() + Send + 'static) -> Self {
        let ((orders, inbox), (outbox, deliveries), gpu) = (mpsc::channel(), mpsc::channel(), gpu.clone());
        let deliver = move |delivery| {
            outbox.send(delivery).ok();
            wake();
        };
        let thread = Thread::spawn(move || work(&gpu, &inbox, deliver));
        Self { orders, deliveries, sent: 0, answered: 0, _thread: thread }
    }

    pub fn order(&mut self, order: Order) {
        self.sent += u64::from(self.orders.send(order).is_ok());
    }

    pub fn collect(&mut self) -> Option<Delivery> {
        self.deliveries.try_recv().ok().inspect(|delivery| self.answered = delivery.taken)
    }

    /// Whether the last order has had no picture yet.
    pub fn is_busy(&self) -> bool {
        self.answered < self.sent
    }
}

fn work(gpu: &Gpu, inbox: &Receiver<Order>, deliver: impl Fn(Delivery)) {
    let mut live = InteractiveRenderer::new(gpu);
    let (mut next, mut taken, mut is_warm) = (None, 0, false);
    while let Some(mut order) = next.take().or_else(|| inbox.recv().ok()) {
        taken += 1;
        for newer in inbox.try_iter() {
            (order, taken) = (newer, taken + 1);
        }
        let answer = |frame: Result<Frame>, quick_ms: Option<f64>| {
            let sound = frame.is_ok();
            let picture = frame.map(|frame| (frame.texture.clone(), Shown::of(frame, quick_ms)));
            deliver(Delivery { order: order.clone(), picture, taken });
            sound
        };
        let start = Instant::now();
        let frame = guarded(|| live.show(order.request.clone()));
        let mut sound = answer(frame, Some(start.elapsed().as_secs_f64() * 1e3));
        let mut patience = REST;
        while sound && next.is_none() && !live.is_settled() {
            match inbox.recv_timeout(std::mem::take(&mut patience)) {
                Ok(newer) => next = Some(newer),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    sound = guarded(|| live.refine()).transpose().is_none_or(|frame| answer(frame, None));
                }
            }
        }
        // The shaders that the first picture did not need are compiled in the first lull.
        if !is_warm && next.is_none() {
            next = inbox.recv_timeout(REST).ok();
            is_warm = next.is_none() && guarded(|| live.warm_up()).is_ok();
        }
    }
}
