//! When to run the controls and when to give up on a surface, apart from any real window.

use std::time::Duration;

use crate::error::{Error, Result};

/// The longest that input waits for a picture.
pub const PATIENCE: Duration = Duration::from_millis(50);
/// The controls run this often at most, and this seldom at least while the desktop does not ask for a repaint.
const PACE: (Duration, Duration) = (Duration::from_millis(4), Duration::from_millis(250));
/// Configuring fails now and then because another thread submits work meanwhile. So many in a row are no accident.
const MAX_FAILED_CONFIGURATIONS: u32 = 20;

/// The least time between two passes of the controls. A hidden Wayland window is never asked to paint, and says
/// nothing else of it, so whatever plays in one slows down to four frames a second.
pub fn pause(awaits_paint: bool, awaits_picture: bool) -> Duration {
    match (awaits_paint, awaits_picture) {
        (true, _) => PACE.1,
        (_, true) => PATIENCE,
        _ => PACE.0,
    }
}

/// Counts a surface's failures to be configured.
#[derive(Default)]
pub struct SurfaceTrial {
    failures: u32,
}

impl SurfaceTrial {
    /// Notes one try, and fails if the surface is not worth another.
    pub fn note(&mut self, fault: Option<String>) -> Result<()> {
        self.failures = if fault.is_some() { self.failures + 1 } else { 0 };
        fault
            .filter(|_| self.is_hopeless())
            .map_or(Ok(()), |fault| Err(Error::system(format!("it cannot draw in this window: {fault}"))))
    }

    pub fn is_hopeless(&self) -> bool {
        self.failures >= MAX_FAILED_CONFIGURATIONS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Route;

    #[test]
    fn a_surface_gets_a_few_tries_in_a_row_and_then_another_adapter_does() {
        let mut trial = SurfaceTrial::default();
        assert!((0..100).all(|n| trial.note((n % 10 > 0).then(|| "busy".into())).is_ok()));
        assert!((0..100).any(|_| trial.note(Some("invalid".into())).is_err()) && trial.is_hopeless());
        let routes: Vec<Route> = std::iter::successors(Some(Route::Usual), |route| route.next()).collect();
        assert_eq!(routes, [Route::Usual, Route::OtherCard, Route::OpenGl]);
    }

    #[test]
    fn a_window_that_is_not_painted_slows_down() {
        assert!(pause(true, false) > 10 * pause(false, false) && pause(true, true) >= pause(false, true));
    }
}
