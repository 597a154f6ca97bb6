//! JSON that says what other JSON must hold at least.
//!
//! An object needs the pattern's fields and may have more. Anything else must be equal, but for:
//!
//! | pattern | what fits |
//! | --- | --- |
//! | `"<string>"`, `"<bool>"`, `"<number>"` | any value of that type |
//! | `"<count>"` | a whole number from 0 up |
//! | `{"<each>": P}` | a list whose members all fit `P` |
//! | `{"<has>": [P, …]}` | a list in which each `P` fits a member |
//! | `{"<either>": [P, …]}` | what fits some `P` |

use serde_json::{Value, json};

pub fn fits(value: &Value, pattern: &Value) -> bool {
    let members = value.as_array();
    match pattern {
        Value::String(kind) if kind == "<string>" => value.is_string(),
        Value::String(kind) if kind == "<bool>" => value.is_boolean(),
        Value::String(kind) if kind == "<number>" => value.is_number(),
        Value::String(kind) if kind == "<count>" => value.is_u64(),
        Value::Array(patterns) => members.is_some_and(|members| {
            members.len() == patterns.len() && members.iter().zip(patterns).all(|(member, own)| fits(member, own))
        }),
        Value::Object(fields) if fields.is_empty() => value.is_object(),
        Value::Object(fields) => fields.iter().all(|(key, inner)| match key.as_str() {
            "<each>" => members.is_some_and(|members| members.iter().all(|member| fits(member, inner))),
            "<has>" => list(inner).iter().all(|wanted| members.into_iter().flatten().any(|one| fits(one, wanted))),
            "<either>" => list(inner).iter().any(|option| fits(value, option)),
            _ => value.get(key).is_some_and(|field| fits(field, inner)),
        }),
        _ => value == pattern,
    }
}

#[track_caller]
pub fn assert_fits(value: &Value, pattern: &Value) {
    assert!(fits(value, pattern), "{value}\ndoes not fit\n{pattern}");
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

/// Starts at node 0, and each time goes on to the node that the pointer finds in the current one.
#[track_caller]
pub fn follow<'a>(nodes: &'a Value, pointers: &[&str]) -> &'a Value {
    pointers.iter().fold(&nodes[0], |node, pointer| {
        let next = node.pointer(pointer).and_then(Value::as_u64);
        &nodes[next.unwrap_or_else(|| panic!("{node} has no node at {pointer}")) as usize]
    })
}

/// The nodes from node 0 on, by the first of each `next`.
#[track_caller]
pub fn first_path(nodes: &Value) -> Value {
    let path = std::iter::successors(Some(&nodes[0]), |node| Some(&nodes[node["next"][0].as_u64()? as usize]));
    let path: Vec<Value> = path.take(list(nodes).len() + 1).cloned().collect();
    assert!(path.len() <= list(nodes).len(), "{nodes} has a cycle");
    path.into()
}

#[test]
fn a_pattern_allows_new_fields_and_nothing_else() {
    assert_fits(&json!({"old": [1, 2], "new": 0}), &json!({"old": {"<each>": "<count>", "<has>": [2]}}));
    for (value, pattern) in [
        (json!({}), json!({"old": null})),
        (json!(null), json!({})),
        (json!(1.5), json!("<count>")),
        (json!("1"), json!("<number>")),
        (json!(1), json!({"<either>": ["<string>", "<bool>"]})),
        (json!([1, 2]), json!([1])),
        (json!([1, "2"]), json!({"<each>": "<count>"})),
        (json!([1]), json!({"<has>": [1, 2]})),
    ] {
        assert!(!fits(&value, &pattern), "{value} fits {pattern}");
    }
}
