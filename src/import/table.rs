//! Tables of IFS maps, as they are pasted from books, spreadsheets, web pages and programs.

use super::draft::{Draft, number};
use crate::math::Number;
use crate::math::scan::PRINTED_MINUS;

/// A row that starts with one of these is a damaged map, though it looks like a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// A scene, if the text is rows of `a b c d e f`, with or without a label before them and a probability after.
pub fn read(text: &str) -> Option<Draft> {
    let text = text.replace(PRINTED_MINUS, "-");
    let mut rows: Vec<Vec<Number>> = rows(&text).iter().map(|row| numbers(row)).collect();
    let skipped = rows.iter().filter(|row| (2..6).contains(&row.len())).count();
    rows.retain(|row| row.len() >= 6);
    let width = rows.first()?.len();
    if rows.iter().any(|row| row.len() != width) || skipped > 0 {
        return None;
    }
    let counts_from = |first: u32| rows.iter().zip(first..).all(|(row, n)| row[0].value() == f64::from(n));
    let label = usize::from(width > 6 && (counts_from(1) || rows.len() > 1 && counts_from(0)));
    if width - label > 7 {
        return None;
    }
    let mut draft = Draft::new([], "", "ifs");
    let order = column_order(&text, width - label > 6).unwrap_or_else(|| {
        draft.notice("each row is read as a b c d e f, which takes (x, y) to (ax + by + e, cx + dy + f)");
        [0, 1, 2, 3, 4, 5, 6]
    });
    for row in rows {
        draft.header("[[map]]");
        let typed =
            |cell: &Number| if cell.text().parse::<f64>().is_ok() { number(cell.value()) } else { cell.text().into() };
        draft.set("matrix", order[..6].iter().map(|&column| typed(&row[label + column])).collect::<toml_edit::Value>());
        row.get(label + order[6])
            .filter(|weight| (0.0..=1e12).contains(&weight.value()))
            .into_iter()
            .for_each(|weight| draft.set("weight", typed(weight)));
    }
    Some(draft)
}

/// The lines; or the entries of a list, if it is one of lists.
fn rows(text: &str) -> Vec<&str> {
    let (mut by_depth, mut starts): ([Vec<&str>; 2], Vec<usize>) = Default::default();
    for (at, sign) in text.match_indices(['[', ']', '(', ')', '{', '}']) {
        if "[({".contains(sign) {
            starts.push(at);
        } else if let (Some(start), Some(lists)) = (starts.pop(), by_depth.get_mut(starts.len())) {
            lists.push(&text[start + 1..at]);
        }
    }
    let are_rows =
        |lists: &Vec<&str>| !lists.is_empty() && lists.iter().all(|list| (6..=8).contains(&numbers(list).len()));
    by_depth
        .into_iter()
        .find(are_rows)
        .unwrap_or_else(|| text.lines().filter(|line| !is_comment(line.trim_start())).collect())
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '/', ';']) && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))
}

fn cells(row: &str) -> impl Iterator<Item = &str> {
    // Commas separate the cells if the row has decimal points, or several commas with no blank between. Otherwise a
    // comma between digits is a decimal point.
    let commas_part = row
        .split(|c: char| c.is_whitespace() || ";|&".contains(c))
        .any(|cell| cell.trim_end_matches(',').matches(',').count() > 1 || cell.contains('.'));
    row.split(move |c: char| c.is_whitespace() || ";|&[]{}\"'\\:=".contains(c) || c == ',' && commas_part)
        .map(|cell| cell.trim_matches(','))
}

fn numbers(row: &str) -> Vec<Number> {
    let read = |cell: &str| {
        let cell = cell.replace('%', "/100").replace(',', ".");
        Number::parse(&cell).or_else(|_| Number::parse(cell.trim_matches(['(', ')']))).ok()
    };
    cells(row).filter(|cell| cell.contains(|c: char| c.is_ascii_digit())).take(20).filter_map(read).collect()
}

/// Where `a` to `f` and the probability `p` stand, if a heading names the first six.
fn column_order(text: &str, has_weights: bool) -> Option<[usize; 7]> {
    let known = ["a", "b", "c", "d", "e", "f", "p"];
    text.lines().find_map(|line| {
        let line = line.to_lowercase().replace(',', " ");
        let mut names: Vec<&str> =
            cells(&line).filter(|cell| known[..6 + usize::from(has_weights)].contains(cell)).collect();
        if !names.contains(&"p") {
            names.push("p");
        }
        let places = known.iter().map(|name| names.iter().position(|other| other == name));
        places.collect::<Option<Vec<usize>>>().filter(|_| names.len() == known.len())?.try_into().ok()
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_table_opens_however_it_was_pasted() {
        for text in [
            "0.5 0 0 0.5 0 0\n0.5 -0.2 0 0.5 1 0",
            "a,b,c,d,e,f,p\n.5,0,0,.5,0,0,.5\n.5,-.2,0,.5,1,0,.5",
            "| w | a | b | c | d | e | f | p | Part |\n|---|---|\n| ƒ1 | 1/2 | 0 | 0 | 1/2 | 0 | 0 | 50% | Stem |\n| ƒ2 | 0.5 | −0.2 | 0 | 0.5 | 1 | 0 | 50% | Leaf |",
            "1\t0,5\t0\t0\t0,5\t0\t0\t0,5\n2\t0,5\t-0,2\t0\t0,5\t1\t0\t0,5",
            "maps = [[0.5, 0, 0, 0.5, 0, 0], [0.5, -0.2, 0, 0.5, 1, 0]]",
            "[(0.5,0,0,0.5,0,0,0.5),\n (0.5,-0.2,0,0.5,1,0,0.5)]",
            "a b e c d f\n.5 0 0 0 .5 0\n.5 -.2 1 0 .5 0",
            "p,f,e,d,c,b,a\n.5,0,0,.5,0,0,.5\n.5,0,1,.5,0,-.2,.5",
        ] {
            let scene = crate::import::pasted(text).unwrap().scene().unwrap();
            let last: Vec<f64> =
                scene.values.list("map")[1].numbers("matrix").iter().map(|number| number.value()).collect();
            assert_eq!(last, [0.5, -0.2, 0.0, 0.5, 1.0, 0.0], "{text}");
        }
    }

    #[test]
    fn a_spreadsheets_error_does_not_make_its_row_a_comment() {
        assert!(super::read("# two maps\n.5,0,0,.5,0,0\n.5,0,0,.5,1,0").is_some());
        assert!(super::read("#DIV/0!,0,0,.5,0,0\n.5,0,0,.5,1,0").is_none());
    }
}
