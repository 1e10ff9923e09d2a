//! Help for a name that does not exist.

use crate::Error;

/// The most names that an error lists.
const LISTED: usize = 16;

/// Adds to `error` the name that is most like `wanted`, and the first of all `names`.
pub(crate) fn names(
    error: Error,
    wanted: &str,
    plural: &str,
    names: impl Iterator<Item = String>,
) -> Error {
    let names: Vec<String> = names.collect();
    let mut list: Vec<String> = names.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    list.extend((names.len() > LISTED).then(|| format!("and {} more", names.len() - LISTED)));
    let error = match list.is_empty() {
        true => error.note(format!("there are no {plural}")),
        false => error.note(format!("the {plural} are {}", list.join(", "))),
    };
    let likeness = |name: &str| strsim::jaro(&name.to_lowercase(), &wanted.to_lowercase());
    let own_likeness =
        |name: &str| likeness(name).max(name.rsplit('.').next().map_or(0.0, likeness));
    let scored = names.iter().rev().map(|name| (own_likeness(name), name));
    match scored.filter(|&(score, _)| score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, name)) => error.help(format!("did you mean `{name}`?")),
        None => error,
    }
}
