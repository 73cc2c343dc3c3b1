//! Finding codes as people type them.

use sigsweep_engine::Code;

/// Reads a finding code, or fails with the nearest ones.
pub fn parse_code(typed: &str) -> Result<Code, String> {
    let name = normalised(typed);
    let codes = Code::ALL.iter().map(|code| code.as_str());
    Code::from_name(&name).ok_or_else(|| no_such_code(typed, &near_misses(&name, codes)))
}

/// Forgives letter case, underscores, and the colon that follows a code in text output.
pub fn normalised(typed: &str) -> String {
    typed
        .trim()
        .trim_end_matches(':')
        .to_lowercase()
        .replace(['_', ' '], "-")
}

/// The `words` that contain `name` or are a few keystrokes from it, nearest first.
pub fn near_misses(name: &str, words: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    const MAX_LISTED: usize = 4;
    let distance = |word: &str| strsim::damerau_levenshtein(name, word);
    let is_near =
        |word: &&str| (name.len() > 2 && word.contains(name)) || distance(word) <= word.len() / 4;
    let mut near: Vec<_> = words.filter(is_near).collect();
    near.sort_by_key(|word| distance(word));
    near.truncate(MAX_LISTED);
    near
}

/// Says that `typed` is no code, and what may have been meant.
pub fn no_such_code(typed: &str, near: &[&str]) -> String {
    if near.is_empty() {
        format!("there is no code {typed:?}; `sigsweep explain` lists them all")
    } else {
        let near = near.join(" or ");
        format!("there is no code {typed:?}; did you mean {near}?")
    }
}
