//! Tables with aligned columns.

use u2_frontends::text::inert;
use unicode_width::UnicodeWidthStr;

/// A wider cell sticks out of its column, since one such cell would otherwise cost its width in every row.
const WIDEST_ALIGNED: usize = 200;

/// The rows as lines, indented by two blanks. The first row is the header.
pub fn table(rows: &[Vec<String>]) -> String {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        let own = row.iter().map(|cell| inert(cell).width());
        for (width, own) in widths.iter_mut().zip(own).filter(|&(_, own)| own <= WIDEST_ALIGNED) {
            *width = own.max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            let cell = inert(cell);
            line += "  ";
            line += &cell;
            line.extend(std::iter::repeat_n(' ', usize::saturating_sub(*width, cell.width())));
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn one_wide_cell_does_not_widen_the_other_rows() {
        let wide = "w".repeat(1000);
        let rows = [["ab", "c"], [&wide, "d"], ["e", "f"]].map(|row| row.map(str::to_owned).to_vec());
        assert_eq!(super::table(&rows), format!("  ab  c\n  {wide}  d\n  e   f\n"));
    }
}
