//! Paths, tidied and compared.

use std::path::{Component, Path, PathBuf};

/// The path without `.`, and without each `..` that follows a folder's name.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if matches!(tidied.components().next_back(), Some(Component::Normal(_))) => {
                tidied.pop();
            }
            _ => tidied.push(part),
        }
    }
    tidied
}

/// An absolute path with its symbolic links followed, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let follow = |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
    tidy(&path.ancestors().find_map(follow).unwrap_or_else(|| path.clone()))
}

/// The way from the folder `from` to `to`, with `/`. Both are absolute, or both relative. No way leads from one drive
/// to another, so that gives `to` itself.
pub fn relative(from: &Path, to: &Path) -> String {
    let (from, to) = (tidy(from), tidy(to));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 && to.has_root() {
        return to.to_string_lossy().into_owned();
    }
    let up = from.components().skip(shared).map(|_| "..".into());
    let down = to.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_between_two_folders_leads_there_even_without_a_common_root() {
        assert_eq!(relative(Path::new("/a/b/c"), Path::new("/a/d/p.yaml")), "../../d/p.yaml");
        let (from, to) = if cfg!(windows) { (r"C:\store", r"D:\site\p.yaml") } else { ("store", "/site/p.yaml") };
        assert_eq!(Path::new(from).join(relative(Path::new(from), Path::new(to))), Path::new(to));
    }
}
