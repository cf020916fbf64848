//! The solids of a scene in space.

use crate::export::space::Pieces;
pub use crate::export::space::{Form, Solid};

/// All the solids of a scene in space, in world units with y up.
///
/// ```
/// use dragonfold::{Form, Scene};
///
/// let solids = Scene::open("menger")?.with("depth", 1)?.solids()?;
/// assert_eq!(solids.count(), 20);
/// for solid in solids.iter() {
///     assert!(matches!(solid.form, Form::Placed { shape: "cube", .. }));
///     assert_eq!((solid.level, solid.color[3]), (Some(1), 255));
/// }
/// # Ok::<(), dragonfold::Error>(())
/// ```
pub struct Solids(pub(super) Pieces);

impl Solids {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// Walks them, in constant memory.
    pub fn iter(&self) -> impl Iterator<Item = Solid> {
        self.0.iter()
    }
}
