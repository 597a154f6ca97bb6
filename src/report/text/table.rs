//! Tables with aligned columns.

use u2_frontends::text::inert;
use unicode_width::UnicodeWidthStr;

/// The rows as lines, indented by two blanks. The first row is the header.
pub fn table(rows: &[Vec<String>]) -> String {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = inert(cell).width().max(*width));
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            let cell = inert(cell);
            line += "  ";
            line += &cell;
            line.extend(std::iter::repeat_n(' ', width - cell.width()));
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}
