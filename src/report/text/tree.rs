//! Strategies as indented trees that show each shared node once.

/// Deeper lines are not indented further, or a long play would take quadratic space.
const DEEPEST_INDENT: usize = 40;

/// The graph below node 0, in at most `limit` lines. `children` gives each edge with a prefix for
/// its line. A node that is reached twice gets a number, by which later lines refer to it.
pub fn tree(
    count: usize,
    limit: usize,
    children: impl Fn(usize) -> Vec<(String, usize)>,
    text: impl Fn(usize) -> String,
) -> String {
    let mut parents = vec![0_usize; count];
    (0..count).flat_map(&children).map(|(_, child)| child).chain([0]).for_each(|child| parents[child] += 1);
    let mut numbers: Vec<Option<usize>> = vec![None; count];
    let (mut lines, mut numbered, mut shown) = (String::new(), 0, 0);
    let mut pending = vec![(1, String::new(), 0)];
    for _ in 0..limit {
        let Some((depth, prefix, node)) = pending.pop() else { break };
        let indent = "  ".repeat(DEEPEST_INDENT.min(depth));
        if let Some(number) = numbers[node] {
            lines += &format!("{indent}{prefix}go on as at [{number}]\n");
            continue;
        }
        shown += 1;
        let below = children(node);
        if parents[node] > 1 && !below.is_empty() {
            numbered += 1;
            numbers[node] = Some(numbered);
        }
        let mark = numbers[node].map_or(String::new(), |number| format!("  [{number}]"));
        lines += &format!("{indent}{prefix}{}{mark}\n", text(node));
        pending.extend(below.into_iter().rev().map(|(prefix, child)| (depth + 1, prefix, child)));
    }
    if pending.is_empty() {
        lines
    } else {
        lines + &super::cut_notice(count.saturating_sub(shown).max(pending.len()), "positions")
    }
}
