//! The viewer in a browser. `web/page.js` starts it, and does what only a script can.
//!
//! The page's address always holds the scene and the view. That is what survives a reload, and what Back goes to.

pub mod benchmark;
mod files;
mod pictures;
mod workers;

use std::cell::RefCell;
use std::path::PathBuf;

pub use files::{Orphan, Picked, Picker, Recovery, Watch};
pub use pictures::FrameOrder;
use wasm_bindgen::prelude::*;
pub use workers::send;

use self::pictures::Pictures;
use super::app::App;
use super::{Source, theme};
use crate::scene::{Document, link};

/// The address follows an edit once nothing has changed for this long. Browsers limit how often it may.
const REST_SECONDS: f64 = 0.4;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn download(name: &str, bytes: &[u8]);
    /// Sets the address, as a new step of the history or in place of the present one.
    fn remember(address: &str, is_new: bool);
    fn fail(message: &str);
    fn restart();
    #[wasm_bindgen(js_name = setTitle)]
    fn set_title(title: &str);
}

/// What the script has handed over since the last pass.
enum Arrival {
    File(PathBuf),
    Address(String),
}

thread_local! {
    static ARRIVALS: RefCell<Vec<Arrival>> = RefCell::default();
    static CONTEXT: RefCell<Option<egui::Context>> = RefCell::default();
}

struct Page {
    app: App,
    pictures: Pictures,
    /// The opening that the address is of, and when the scene or the view changed if they have since.
    remembered: (u64, Option<f64>),
    title: String,
}

fn wake() {
    CONTEXT.with_borrow(|ctx| ctx.iter().for_each(egui::Context::request_repaint));
}

/// Runs the viewer on a canvas, with the scene in the page's address.
#[wasm_bindgen]
pub async fn start(canvas: eframe::web_sys::HtmlCanvasElement, address: String) -> Result<(), JsValue> {
    std::panic::set_hook(Box::new(|panic| fail(&panic.to_string())));
    let open = move |creation: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>, Box<dyn std::error::Error + Send + Sync>> {
        let mut app = App::new(&creation.egui_ctx, Document::preset("dragon")?, Source::preset("dragon"), None)?;
        app.base = address.split('#').next().map(str::to_owned);
        app.open_address(&address);
        let pictures = Pictures::new(creation.wgpu_render_state.clone().ok_or("there is no graphics device")?);
        app.use_gpu(Some(pictures.gpu.clone()));
        CONTEXT.set(Some(creation.egui_ctx.clone()));
        Ok(Box::new(Page { remembered: (app.studio.opening, None), app, pictures, title: String::new() }))
    };
    eframe::WebRunner::new()
        .start(canvas, eframe::WebOptions { dithering: false, ..Default::default() }, Box::new(open))
        .await
}

/// Opens a file that was picked or dropped.
#[wasm_bindgen(js_name = openFile)]
pub fn open_file(name: &str, bytes: Vec<u8>) {
    crate::platform::output::add(name.as_ref(), bytes);
    ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(Arrival::File(name.into())));
    wake();
}

/// Follows Back, Forward, or a link that was put in the address bar.
#[wasm_bindgen(js_name = openAddress)]
pub fn open_address(address: String) {
    ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(Arrival::Address(address)));
    wake();
}

impl Page {
    fn follow_in_address(&mut self, ctx: &egui::Context, has_changed: bool) {
        let (now, opening) = (ctx.input(|input| input.time), self.app.studio.opening);
        if has_changed {
            self.remembered.1 = Some(now);
        }
        match self.remembered.1 {
            Some(since) if now < since + REST_SECONDS && opening == self.remembered.0 => {
                ctx.request_repaint_after_secs(REST_SECONDS as f32)
            }
            Some(_) if !self.app.is_bare => {
                match self.app.studio.document().and_then(|document| link::write(&document, "", false)) {
                    Ok(address) => remember(&address, opening != self.remembered.0),
                    Err(_) => self.app.studio.say("This scene is too large to survive a reload. Save it."),
                }
                self.remembered = (opening, None);
            }
            _ => {}
        }
    }
}

impl eframe::App for Page {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        for arrival in ARRIVALS.take() {
            match arrival {
                Arrival::File(path) => self.app.open_dropped(path),
                Arrival::Address(address) => {
                    self.app.open_address(&address);
                    self.remembered = (self.app.studio.opening, None);
                }
            }
        }
        self.pictures.collect(ui.ctx(), &mut self.app.studio);
        let under_controls = ui.painter().add(egui::Shape::Noop);
        self.app.ui(ui);
        let has_changed = self.pictures.order(ui.ctx(), &mut self.app.studio);
        self.pictures.paint(ui, under_controls, &self.app.studio);
        self.follow_in_address(ui.ctx(), has_changed);
        workers::stop_cancelled();
        for (path, bytes) in crate::platform::output::take_written() {
            download(&path.to_string_lossy(), &bytes);
        }
        if self.title != self.app.name() {
            self.title = self.app.name();
            set_title(&format!("{} - dragonfold", self.title));
        }
        if self.pictures.gpu.check().is_err() {
            restart();
        }
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        theme::PANEL.to_normalized_gamma_f32()
    }
}
