//! The file that the other program gets: one picture and its alpha, with nothing on which versions could differ.
//!
//! It has no other pictures, metadata or profile, asks for no crop, turn or premultiplication, and states its matrix
//! and range. The whole of the real file is its `mdat`, so items keep their extents.

use std::collections::BTreeSet;

use super::items::{Id, Items, Property};
use crate::media::boxes::{Box, boxed};

const VERSION_0: &[u8] = &[0; 4];
const ESSENTIAL: usize = 1 << 15;

/// `colour` has the primary picture and its inputs, and `alpha` the other items to keep. `nclx` is the body of
/// `colr` for the former.
pub(super) fn file(
    items: &Items,
    brand: &[u8; 4],
    [colour, alpha]: [&BTreeSet<Id>; 2],
    nclx: Option<&[u8]>,
) -> Option<Vec<u8>> {
    let kept: Vec<Id> = colour.union(alpha).copied().collect();
    let short = |number: usize| u16::try_from(number).ok().map(u16::to_be_bytes);
    let long = |number: usize| u32::try_from(number).ok().map(u32::to_be_bytes);
    let renumbered = |id: &Id| short(kept.binary_search(id).ok()? + 1);
    let types = boxed(b"ftyp", &[brand, VERSION_0, brand, b"mif1miaf"]);

    let mut is_used = vec![false; items.properties.len()];
    let (mut names, mut references, mut associations) = (Vec::new(), Vec::new(), Vec::new());
    for id in &kept {
        let (item, number) = (&items.all[id], renumbered(id)?);
        let is_shown = *id == items.primary || items.targets(b"auxl", *id).contains(&items.primary);
        names.extend(boxed(b"infe", &[&[2, 0, 0, u8::from(!is_shown)], &number, &[0; 2], &item.kind, &[0]]));
        for kind in [b"dimg", b"auxl"] {
            let targets: Vec<_> = items.targets(kind, *id).iter().filter_map(renumbered).collect();
            if !targets.is_empty() {
                references.extend(boxed(kind, &[&number, &short(targets.len())?, targets.as_flattened()]));
            }
        }
        let gets_nclx = nclx.is_some() && colour.contains(id);
        let is_passed_on = |own: &&Property| match &own.found.name {
            b"colr" => own.found.body.starts_with(b"nclx") && !gets_nclx,
            b"clap" | b"irot" | b"imir" => !is_shown,
            b"pasp" | b"clli" | b"mdcv" => false,
            _ => true,
        };
        let mut indices = Vec::from_iter(gets_nclx.then_some(is_used.len() + 1));
        for own in item.properties.iter().filter(is_passed_on) {
            is_used[own.index - 1] = true;
            indices.push(own.index + if own.is_essential { ESSENTIAL } else { 0 });
        }
        associations.extend(number.into_iter().chain([u8::try_from(indices.len()).ok()?]));
        indices.into_iter().try_for_each(|index| short(index).map(|bytes| associations.extend(bytes)))?;
    }
    // A property that is not used may still stop a strict reader.
    let copy = |(own, is_used): (&Box, bool)| {
        if is_used { boxed(&own.name, &[own.body]) } else { boxed(b"free", &[]) }
    };
    let properties = items
        .properties
        .iter()
        .zip(is_used)
        .map(copy)
        .chain(nclx.map(|body| boxed(b"colr", &[b"nclx", body])));
    let properties = boxed(b"ipco", &[&properties.collect::<Vec<_>>().concat()]);
    // The flag asks for indices of 15 bits.
    let associations = boxed(b"ipma", &[&[0, 0, 0, 1], &long(kept.len())?, &associations]);

    let header = |start: usize| {
        let mut places = Vec::new();
        for id in &kept {
            let extents = items.all[id].extents.as_deref().unwrap_or_default();
            places.extend([renumbered(id)?, [0; 2], short(extents.len())?].concat());
            for extent in extents {
                places.extend([long(start + extent.start)?, long(extent.len())?].concat());
            }
        }
        let parts = [
            boxed(b"hdlr", &[&[0; 8], b"pict", &[0; 13]]),
            boxed(b"pitm", &[VERSION_0, &renumbered(&items.primary)?]),
            // Offsets and lengths have four bytes each.
            boxed(b"iloc", &[VERSION_0, &[0x44, 0], &short(kept.len())?, &places]),
            boxed(b"iinf", &[VERSION_0, &short(kept.len())?, &names]),
            if references.is_empty() { Vec::new() } else { boxed(b"iref", &[VERSION_0, &references]) },
            boxed(b"iprp", &[&properties, &associations]),
        ];
        let meta = boxed(b"meta", &[VERSION_0, &parts.concat()]);
        Some([&types[..], &meta, &long(8 + items.file.len())?, b"mdat"].concat())
    };
    Some([&header(header(0)?.len())?, items.file].concat())
}
