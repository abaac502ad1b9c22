//! Finds each input of a review among those of its baseline, which may have been made in another folder.

use std::collections::HashMap;

/// Paths are compared by at most this many of their last parts.
const MAX_COMPARED_PARTS: usize = 32;

/// The folders and the file name of a path from any operating system.
fn parts(path: &str) -> Vec<&str> {
    path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect()
}

/// For each of the `new` names, the one of `old` that means the same screen. Neither list has a name twice.
///
/// The paths that share the longest end are paired first. Each is paired at most once, and never by a guess
/// between two, so `dark/home.png` does not take the findings of `light/home.png` where both exist.
pub fn pair_inputs<'a>(new: &[&str], old: &[&'a str]) -> Vec<Option<&'a str>> {
    let new_paths: Vec<_> = new.iter().map(|name| parts(name)).collect();
    let old_paths: Vec<_> = old.iter().map(|name| parts(name)).collect();
    let mut pairs = vec![None; new.len()];
    let mut is_taken = vec![false; old.len()];
    for length in (1..=MAX_COMPARED_PARTS).rev() {
        let end = |path: &[&str]| path[path.len().saturating_sub(length)..].join("/");
        let mut by_end: HashMap<String, (Vec<usize>, Vec<usize>)> = HashMap::new();
        for (index, path) in new_paths.iter().enumerate().filter(|&(index, _)| pairs[index].is_none()) {
            by_end.entry(end(path)).or_default().0.push(index);
        }
        for (index, path) in old_paths.iter().enumerate().filter(|&(index, _)| !is_taken[index]) {
            by_end.entry(end(path)).or_default().1.push(index);
        }
        for (new_indices, old_indices) in by_end.values() {
            if let (&[new_index], &[old_index]) = (&new_indices[..], &old_indices[..]) {
                pairs[new_index] = Some(old[old_index]);
                is_taken[old_index] = true;
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::pair_inputs;

    #[test]
    fn other_spellings_and_folders_are_the_same_screen() {
        for new in
            ["shots/a.png", "./shots//a.png", "/build/7/shots/a.png", r"C:\ci\shots\a.png", "out/a.png"]
        {
            assert_eq!(pair_inputs(&[new], &["shots/b.png", "shots/a.png"]), [Some("shots/a.png")], "{new}");
        }
    }

    #[test]
    fn screens_with_one_file_name_are_kept_apart() {
        let old = ["light/a.png", "dark/a.png"];
        assert_eq!(
            pair_inputs(&["ci/dark/a.png", "ci/blue/a.png", "ci/light/a.png"], &old),
            [Some("dark/a.png"), None, Some("light/a.png")]
        );
        assert_eq!(pair_inputs(&["a.png"], &old), [None]);
    }
}
