//! The crates' files, and what of them can change a result.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// Contents by path, such as `crates/core/src/lib.rs`.
pub type Sources = BTreeMap<String, Vec<u8>>;

/// The files below `folder`, as sorted paths from `root` with `/`. Hidden ones are left out.
pub fn files_below(root: &Path, folder: &str) -> io::Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(root.join(folder))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let path = format!("{folder}/{name}");
        if name.starts_with('.') {
            continue;
        } else if root.join(&path).is_dir() {
            files.extend(files_below(root, &path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Every file under a crate's `src`. A packaged talweg has none: its crates are then dependencies like any other.
pub fn read(root: &Path) -> io::Result<Sources> {
    let mut sources = Sources::new();
    if root.join("crates").is_dir() {
        for path in files_below(root, "crates")?.into_iter().filter(|path| path.split('/').nth(2) == Some("src")) {
            let bytes = fs::read(root.join(&path))?;
            sources.insert(path, bytes);
        }
    }
    Ok(sources)
}

/// The sources without tests, comments or layout.
pub fn essence(sources: &Sources) -> Sources {
    let mut essence = Sources::new();
    let mut test_modules = Vec::new();
    for (path, bytes) in sources {
        let tokens = path.ends_with(".rs").then(|| std::str::from_utf8(bytes).ok()?.parse().ok()).flatten();
        let Some(tokens) = tokens else {
            essence.insert(path.clone(), bytes.clone());
            continue;
        };
        let (mut text, mut declared) = (String::new(), Vec::new());
        write_tokens(tokens, &mut text, &mut declared);
        let folder = ["/mod.rs", "/lib.rs", ".rs"].iter().find_map(|end| path.strip_suffix(end)).unwrap_or(path);
        test_modules.extend(declared.iter().map(|name| format!("{folder}/{name}")));
        essence.insert(path.clone(), text.into_bytes());
    }
    let is_in = |path: &str, module: &String| {
        path.strip_prefix(module).is_some_and(|rest| rest == ".rs" || rest.starts_with('/'))
    };
    essence.retain(|path, _| !test_modules.iter().any(|module| is_in(path, module)));
    essence
}

/// `test_modules` gets the name of each `#[cfg(test)] mod NAME;` at this level.
fn write_tokens(tokens: TokenStream, text: &mut String, test_modules: &mut Vec<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut rest = &tokens[..];
    while let Some((token, after)) = rest.split_first() {
        if let Some((attribute, after)) = attribute(rest) {
            if attribute.starts_with("doc=\"") {
                rest = after;
                continue;
            }
            if let ("cfg(test)", [TokenTree::Ident(keyword), TokenTree::Ident(name), body, after @ ..]) =
                (&*attribute, after)
                && keyword == "mod"
            {
                if matches!(body, TokenTree::Punct(_)) {
                    test_modules.push(name.to_string());
                }
                rest = after;
                continue;
            }
        }
        match token {
            TokenTree::Group(group) => {
                *text += &format!("{:?} ", group.delimiter());
                write_tokens(group.stream(), text, &mut Vec::new());
                *text += "] ";
            }
            TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint => text.push(sign.as_char()),
            _ => *text += &format!("{token} "),
        }
        rest = after;
    }
}

/// The text within `#[…]` or `#![…]`, without spaces, and what follows it. A doc comment is such an attribute.
fn attribute(tokens: &[TokenTree]) -> Option<(String, &[TokenTree])> {
    let is_sign =
        |token: Option<&TokenTree>, wanted| matches!(token, Some(TokenTree::Punct(sign)) if sign.as_char() == wanted);
    if !is_sign(tokens.first(), '#') {
        return None;
    }
    match &tokens[if is_sign(tokens.get(1), '!') { 2 } else { 1 }..] {
        [TokenTree::Group(group), after @ ..] if group.delimiter() == Delimiter::Bracket => {
            Some((group.stream().to_string().replace(' ', ""), after))
        }
        _ => None,
    }
}
