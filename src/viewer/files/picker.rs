//! Asks for a file: with the desktop's dialog, or with a field for its path where the desktop has none.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use winit::window::Window;

use crate::platform::Instant;
use crate::viewer::{dialogs, theme, widgets};

/// A native dialog that gives no file this quickly was never shown.
const TOO_QUICK: Duration = Duration::from_millis(500);

pub enum Picked {
    Path(PathBuf),
    Cancelled,
}

/// A request for one file name. Call [`Picker::show`] on every pass until it has been answered.
pub struct Picker {
    title: &'static str,
    /// What a saved file's name must end in. Opening has none.
    extension: Option<String>,
    native: Option<(Receiver<Option<PathBuf>>, Instant)>,
    typed: String,
    fault: Option<String>,
    /// An existing file about which the user has been warned.
    to_replace: Option<PathBuf>,
    has_been_shown: bool,
}

impl Picker {
    /// Asks for a file to open, starting in `folder`.
    pub fn open(ctx: &egui::Context, folder: &Path) -> Self {
        let extensions = crate::import::EXTENSIONS.iter().flat_map(|it| [it.to_string(), it.to_uppercase()]);
        let dialog =
            rfd::FileDialog::new().set_directory(folder).add_filter("Fractals", &extensions.collect::<Vec<_>>());
        Self::new(ctx, "Open a file", &folder.join(""), None, dialog)
    }

    /// Asks where to write a file like `suggestion`, whose extension the answer will have.
    pub fn save(ctx: &egui::Context, title: &'static str, suggestion: &Path) -> Self {
        let suggestion = std::path::absolute(suggestion).unwrap_or_else(|_| suggestion.to_owned());
        let extension = suggestion.extension().unwrap_or_default().to_string_lossy().into_owned();
        let dialog = rfd::FileDialog::new()
            .set_directory(suggestion.parent().unwrap_or(Path::new(".")))
            .set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy())
            .add_filter(extension.to_uppercase(), &[&extension]);
        Self::new(ctx, title, &suggestion, Some(extension), dialog)
    }

    /// Makes the desktop's dialogs children of this window, so that they stay in front of it.
    pub fn belong_to(ctx: &egui::Context, window: &Arc<Window>) {
        ctx.data_mut(|data| data.insert_temp(egui::Id::unique("window"), Arc::downgrade(window)));
    }

    fn new(
        ctx: &egui::Context,
        title: &'static str,
        start: &Path,
        extension: Option<String>,
        dialog: rfd::FileDialog,
    ) -> Self {
        let window = ctx.data(|data| data.get_temp::<std::sync::Weak<Window>>(egui::Id::unique("window"))?.upgrade());
        let dialog = window.iter().fold(dialog, |dialog, window| dialog.set_parent(&**window));
        let native = desktop_may_have_dialogs().then(|| {
            let ((sender, answer), ctx, saving) = (mpsc::channel(), ctx.clone(), extension.is_some());
            std::thread::spawn(move || {
                let dialog = dialog.set_title(title);
                sender.send(if saving { dialog.save_file() } else { dialog.pick_file() }).ok();
                ctx.request_repaint();
            });
            (answer, Instant::now())
        });
        Self { title, extension, native, typed: shortened(start), fault: None, to_replace: None, has_been_shown: false }
    }

    pub fn show(&mut self, ctx: &egui::Context) -> Option<Picked> {
        let Some((answer, asked)) = &self.native else { return self.ask_for_path(ctx) };
        let answer = match answer.try_recv() {
            Err(mpsc::TryRecvError::Empty) => return self.wait(ctx),
            answer => answer.ok().flatten(),
        };
        let was_shown = asked.elapsed() > TOO_QUICK;
        self.native = None;
        ctx.request_repaint();
        match answer {
            // The desktop has asked about replacing this very file.
            Some(path) if self.completed(&path) == path => Some(Picked::Path(path)),
            Some(path) => {
                self.typed = path.display().to_string();
                self.accept()
            }
            None => was_shown.then_some(Picked::Cancelled),
        }
    }

    /// Shown while the desktop's dialog is open, because that may be behind the window or never appear.
    fn wait(&mut self, ctx: &egui::Context) -> Option<Picked> {
        let choice = dialogs::modal(ctx, self.title, 380.0, |ui| {
            ui.label("Choose a file in your desktop's dialog.");
            dialogs::buttons(ui, &["Type a path instead", "Cancel"])
        });
        if choice == Some(Some(0)) {
            self.native = None;
        }
        // A stray click on the window must not drop an answer that is still to come.
        (choice == Some(Some(1))).then_some(Picked::Cancelled)
    }

    fn ask_for_path(&mut self, ctx: &egui::Context) -> Option<Picked> {
        let choice = dialogs::modal(ctx, self.title, 520.0, |ui| {
            let edit = egui::TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(6);
            let mut output = edit.show(ui);
            let field = output.response.response.clone().accessible_name("Path");
            let entered = field.lost_focus() && dialogs::is_entered(ctx);
            if !self.has_been_shown || entered {
                field.request_focus();
            }
            if !self.has_been_shown && !ui.is_sizing_pass() {
                self.has_been_shown = true;
                output.state.cursor.set_char_range(Some(self.name_range()));
                output.state.store(ctx, field.id);
            }
            if field.changed() {
                (self.fault, self.to_replace) = (None, None);
            }
            match (&self.fault, &self.to_replace) {
                (Some(fault), _) => widgets::fault(ui, fault),
                (_, Some(path)) => {
                    drop(ui.colored_label(theme::WARNING, format!("{} exists already.", path.display())))
                }
                _ => widgets::hint(
                    ui,
                    &format!("Type a whole path, or one that starts in {}", working_folder().display()),
                ),
            }
            let verb = if self.to_replace.is_some() { "Replace" } else { "OK" };
            dialogs::buttons(ui, &[verb, "Cancel"]).or(entered.then_some(0))
        });
        match choice {
            Some(None) => None,
            Some(Some(0)) => self.accept(),
            _ => Some(Picked::Cancelled),
        }
    }

    /// Where the file's name stands in the typed path, so that typing replaces it.
    fn name_range(&self) -> egui::text::CCursorRange {
        let folder = self.typed.rfind(std::path::is_separator).map_or(0, |at| self.typed[..=at].chars().count());
        egui::text::CCursorRange::two(
            egui::text::CCursor::new(folder),
            egui::text::CCursor::new(self.typed.chars().count()),
        )
    }

    fn accept(&mut self) -> Option<Picked> {
        let typed = expanded(&self.typed);
        let path = self.completed(&typed);
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir());
        self.fault = match folder {
            _ if typed.is_dir() || typed.as_os_str().is_empty() => Some("add the name of a file".into()),
            Some(folder) => Some(format!("there is no folder {}", folder.display())),
            None if self.extension.is_none() && !path.exists() => Some(format!("there is no file {}", path.display())),
            None => None,
        };
        if self.fault.is_none() && self.extension.is_some() && path.exists() && self.to_replace.as_ref() != Some(&path)
        {
            self.to_replace = Some(path);
            return None;
        }
        self.fault.is_none().then_some(Picked::Path(path))
    }

    fn completed(&self, path: &Path) -> PathBuf {
        match &self.extension {
            Some(wanted) if !path.extension().is_some_and(|given| given.eq_ignore_ascii_case(wanted)) => {
                path.with_added_extension(wanted)
            }
            _ => path.to_owned(),
        }
    }
}

fn working_folder() -> PathBuf {
    std::env::current_dir().unwrap_or_default()
}

/// `path` as it would be typed in the working folder.
fn shortened(path: &Path) -> String {
    let (path, here) = (path.display().to_string(), working_folder().join("").display().to_string());
    path.strip_prefix(&here).unwrap_or(&path).to_owned()
}

/// A typed path without the quotes that copying adds, and with `~` as the home folder.
fn expanded(typed: &str) -> PathBuf {
    let path = Path::new(typed.trim().trim_matches(['"', '\'']));
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// On Linux, dialogs come from a portal on the session's bus, or from zenity. Unit tests have no desktop.
fn desktop_may_have_dialogs() -> bool {
    let holds = |variable: &str, name: &str| {
        std::env::split_paths(&std::env::var_os(variable).unwrap_or_default()).any(|folder| folder.join(name).exists())
    };
    let has_bus = std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || holds("XDG_RUNTIME_DIR", "bus");
    !cfg!(test) && (cfg!(any(windows, target_os = "macos")) || has_bus || holds("PATH", "zenity"))
}
