//! The picture of a witness as a text that is cheap to make, and can be drawn later or in another process.

use u2_frontends::picture::{Picture, PictureFormat};
use u2_ir::Budget;

use super::Report;

impl Report {
    /// `None` if there is no witness, or it is too large for SVG.
    #[doc(hidden)]
    pub fn sketch(&self) -> Option<String> {
        serde_json::to_string(&self.witness.as_ref()?.picture()?.sketch()?).ok()
    }
}

/// The SVG of a report's sketch, if it can be laid out.
pub fn draw_sketch(sketch: &str, budget: &Budget) -> Option<String> {
    Picture::from_sketch(serde_json::from_str(sketch).ok()?)?.render(PictureFormat::Svg, budget).ok()
}
