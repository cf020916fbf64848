//! A real window whose device is taken away.

use std::process::Command;
use std::time::{Duration, Instant};

use winit::platform::pump_events::EventLoopExtPumpEvents;
use winit::platform::x11::EventLoopBuilderExtX11;

use super::*;

/// Set in the run of this test program that has a display of its own.
const UNDER_XVFB: &str = "DRAGONFOLD_TEST_UNDER_XVFB";

#[test]
fn a_lost_device_is_replaced_and_the_edits_stay() {
    if std::env::var_os(UNDER_XVFB).is_none() {
        let mut again = Command::new("xvfb-run");
        again.arg("--auto-servernum").arg(std::env::current_exe().unwrap()).arg("a_lost_device_is_replaced_and");
        let output = again.env(UNDER_XVFB, "1").output().expect("xvfb-run is installed");
        let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        return assert!(output.status.success() && said.contains("1 passed"), "{said}");
    }
    let mut events = EventLoop::with_user_event().with_x11().with_any_thread(true).build().unwrap();
    let (source, unsaved) = (Source::preset("arrowhead"), tempfile::tempdir().unwrap());
    let app = App::new(&egui::Context::default(), source.read().unwrap(), source, Some(unsaved.path().into())).unwrap();
    let size = Size { width: 640, height: 400 };
    let mut handler = Handler { app, size, proxy: events.create_proxy(), session: None, ending: Ok(Ending::Closed) };
    let mut draw = |handler: &mut Handler, depth: u32, lost: bool| {
        let (start, studio) = (Instant::now(), &mut handler.app.studio);
        studio.editor.set("depth", i64::from(depth));
        studio.gpu.iter().filter(|_| lost).for_each(|gpu| gpu.device.destroy());
        handler.app.context().request_repaint();
        loop {
            events.pump_app_events(Some(Duration::from_millis(20)), handler);
            let studio = &handler.app.studio;
            let sound = studio.gpu.as_ref().is_some_and(|gpu| gpu.wait(None).is_ok());
            if sound && studio.shown.as_ref().is_some_and(|shown| shown.summary.depth == depth) {
                break;
            }
            assert!(start.elapsed() < Duration::from_secs(120), "no picture at depth {depth}: {:?}", studio.trouble);
        }
    };
    draw(&mut handler, 3, false);
    draw(&mut handler, 4, true);
    assert!(handler.ending.is_ok() && handler.app.studio.trouble.is_none() && handler.app.studio.editor.is_unsaved());
    handler.session = None;
}
