//! Names cut to fit, without losing what tells them apart.

/// The characters that are kept on each side of a difference, and at least at each end.
const CONTEXT: usize = 4;

/// A name on one line, with the middle cut out if it is long; its two ends tell most apart.
pub(in crate::lab) fn shorten(name: &str, most: usize) -> String {
    cut(name, most, &[])
}

/// As [`shorten`], but where that would make it like one of `all`, the place where they part is kept too.
pub(in crate::lab) fn shorten_among<'a>(
    name: &str,
    all: impl Iterator<Item = &'a str>,
    most: usize,
) -> String {
    let plain = shorten(name, most);
    let twins = all.filter(|&other| other != name && shorten(other, most) == plain);
    let shared = |twin: &str| name.chars().zip(twin.chars()).take_while(|(a, b)| a == b).count();
    cut(name, most, &twins.map(shared).collect::<Vec<_>>())
}

/// The ends get the room that the surroundings of `places` leave.
fn cut(name: &str, most: usize, places: &[usize]) -> String {
    let characters: Vec<char> = name.replace(char::is_control, " ").chars().collect();
    let count = characters.len();
    if count <= most {
        return characters.into_iter().collect();
    }
    let is_near = |at: usize| places.iter().any(|place| place.abs_diff(at) <= CONTEXT);
    let taken = (0..count).filter(|&at| is_near(at)).count();
    let end = (most.saturating_sub(taken + taken.min(1)) / 2).max(CONTEXT);
    let is_kept = |at: usize| at < end || at + end > count || is_near(at);
    let shown =
        |at: usize| if is_kept(at) { Some(characters[at]) } else { is_kept(at - 1).then_some('\u{2026}') };
    (0..count).filter_map(shown).collect()
}

/// A path's file name, after as many of its folders as no other of `all` ends with.
pub(super) fn distinct_end<'a>(path: &'a str, all: &[String]) -> &'a str {
    let ends =
        |path: &'_ str| path.rmatch_indices(['/', '\\']).map(|(at, _)| at + 1).chain([0]).collect::<Vec<_>>();
    let is_shared = |end: &str| {
        all.iter().any(|other| other != path && ends(other).into_iter().any(|at| &other[at..] == end))
    };
    ends(path).into_iter().map(|at| &path[at..]).find(|end| !is_shared(end)).unwrap_or(path)
}

/// The longest folder that all the paths start with.
pub(super) fn shared_folder(paths: &[String]) -> &str {
    let mut folders = paths[0].rmatch_indices(['/', '\\']).map(|(at, _)| &paths[0][..=at]);
    folders.find(|folder| paths.iter().all(|path| path.starts_with(folder))).unwrap_or("")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_its_ends_and_where_it_differs() {
        let names = ["abcdefghijklmnopqrstuvwxyz0123456789", "abcdefghijklmnopq-stuvwxyz0123456789", "dct"];
        assert_eq!(shorten(names[0], 20), "abcdefghij\u{2026}123456789");
        assert_eq!(
            names.map(|name| shorten_among(name, names.into_iter(), 20)),
            ["abcde\u{2026}nopqrstuv\u{2026}6789", "abcde\u{2026}nopq-stuv\u{2026}6789", "dct"]
        );
    }

    #[test]
    fn a_path_keeps_the_folders_that_it_needs() {
        let paths = ["set/a/same.png", "set/b/same.png", "same.png", "set/a/not-same.png"].map(String::from);
        assert_eq!(
            paths.each_ref().map(|path| distinct_end(path, &paths)),
            ["a/same.png", "b/same.png", "same.png", "not-same.png"]
        );
    }
}
