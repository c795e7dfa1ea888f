//! The items of a HEIF file (ISO/IEC 23008-12): pictures, tiles and metadata, with their properties and references.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::media::boxes::{Box, take};

pub(super) type Id = u64;

#[derive(Default)]
pub(super) struct Item<'a> {
    pub kind: [u8; 4],
    pub is_hidden: bool,
    /// For the kind `mime`, its content type and any encoding, each followed by a zero.
    pub content_type: &'a [u8],
    /// Where its bytes lie in the file. `None` if they lie elsewhere, or past the end.
    pub extents: Option<Vec<Range<usize>>>,
    pub properties: Vec<Property<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Property<'a> {
    pub found: Box<'a>,
    /// Its place in `ipco`, from 1.
    pub index: usize,
    pub is_essential: bool,
}

pub(super) struct Items<'a> {
    pub file: &'a [u8],
    pub primary: Id,
    pub all: BTreeMap<Id, Item<'a>>,
    pub properties: Vec<Box<'a>>,
    /// The items that one refers to, by the kind of reference.
    references: BTreeMap<([u8; 4], Id), Vec<Id>>,
}

impl<'a> Item<'a> {
    pub fn property(&self, name: &[u8; 4]) -> Option<&'a [u8]> {
        self.properties.iter().find(|own| &own.found.name == name).map(|own| own.found.body)
    }

    /// What follows the type in a `colr` property, of which there may be two.
    pub fn colour(&self, kind: &[u8; 4]) -> Option<&'a [u8]> {
        let colours = self.properties.iter().filter(|own| &own.found.name == b"colr");
        colours.into_iter().find_map(|own| own.found.body.strip_prefix(kind))
    }

    pub fn is_alpha(&self) -> bool {
        let names = [
            &b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"[..],
            b"urn:mpeg:hevc:2015:auxid:1",
            b"urn:mpeg:avc:2015:auxid:1",
        ];
        let name = self.property(b"auxC").and_then(|body| body.get(4..)?.split(|&byte| byte == 0).next());
        name.is_some_and(|name| names.contains(&name))
    }
}

impl<'a> Items<'a> {
    pub fn read(file: &'a [u8]) -> Option<Self> {
        let meta = Box::file(file).child(b"meta")?;
        let mut rest = meta.child(b"pitm")?.body;
        let version = take(&mut rest, 4)? >> 24;
        let primary = take(&mut rest, id_bytes(version > 0))?;
        let all = meta.child(b"iinf")?.children().filter_map(|entry| named(entry.body)).collect();
        let properties = meta.child(b"iprp")?.child(b"ipco")?.children().collect();
        let mut items = Self { file, primary, all, properties, references: BTreeMap::new() };
        items.locate(meta.child(b"iloc")?.body, meta.child(b"idat"))?;
        for associations in meta.child(b"iprp")?.children().filter(|found| &found.name == b"ipma") {
            items.associate(associations.body)?;
        }
        if let Some(references) = meta.child(b"iref") {
            items.refer(references)?;
        }
        items.all.contains_key(&primary).then_some(items)
    }

    /// Every item that is referred to is there.
    pub fn targets(&self, kind: &[u8; 4], from: Id) -> &[Id] {
        self.references.get(&(*kind, from)).map_or(&[], Vec::as_slice)
    }

    /// Some pictures and all that they are derived from, such as a grid's tiles.
    pub fn with_inputs(&self, pictures: impl IntoIterator<Item = Id>) -> BTreeSet<Id> {
        let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(pictures));
        while let Some(id) = waiting.pop() {
            if found.insert(id) {
                waiting.extend(self.targets(b"dimg", id));
            }
        }
        found
    }

    /// At most so many of an item's bytes.
    pub fn bytes(&self, item: &Item, most: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for extent in item.extents.as_ref()? {
            bytes.extend_from_slice(&self.file[extent.clone()][..extent.len().min(most - bytes.len())]);
        }
        Some(bytes)
    }

    fn locate(&mut self, mut rest: &[u8], own_data: Option<Box>) -> Option<()> {
        let (version, sizes) = (take(&mut rest, 4)? >> 24, take(&mut rest, 2)? as usize);
        let [offset_bytes, length_bytes, base_bytes, index_bytes] = [12, 8, 4, 0].map(|at| sizes >> at & 15);
        // An extent may take no bytes to state.
        let mut extents_left = self.file.len() as u64;
        for _ in 0..take(&mut rest, id_bytes(version > 1))? {
            let id = take(&mut rest, id_bytes(version > 1))?;
            let method = if version > 0 { take(&mut rest, 2)? & 15 } else { 0 };
            let holder = match (method, take(&mut rest, 2)?) {
                (0, 0) => Some(Box::file(self.file)),
                (1, _) => own_data,
                _ => None,
            };
            let (base, count) = (take(&mut rest, base_bytes)?, take(&mut rest, 2)?);
            extents_left = extents_left.checked_sub(count)?;
            let mut extents = Vec::new();
            for _ in 0..count {
                take(&mut rest, if version > 0 { index_bytes } else { 0 })?;
                let (offset, length) = (take(&mut rest, offset_bytes)?, take(&mut rest, length_bytes)?);
                extents.push(holder.and_then(|holder| {
                    let start = usize::try_from(base.checked_add(offset)?).ok()?;
                    let after = holder.body.get(start..)?;
                    let bytes = if length == 0 { after } else { after.get(..length.try_into().ok()?)? };
                    Some(holder.at + start..holder.at + start + bytes.len())
                }));
            }
            if let Some(item) = self.all.get_mut(&id) {
                item.extents = extents.into_iter().collect();
            }
        }
        Some(())
    }

    fn associate(&mut self, mut rest: &[u8]) -> Option<()> {
        let (version, index_bytes) = (take(&mut rest, 1)?, 1 + (take(&mut rest, 3)? as usize & 1));
        let essential = 1 << (8 * index_bytes - 1);
        for _ in 0..take(&mut rest, 4)? {
            let id = take(&mut rest, id_bytes(version > 0))?;
            for _ in 0..take(&mut rest, 1)? {
                let word = take(&mut rest, index_bytes)? as usize;
                let (index, is_essential) = (word % essential, word >= essential);
                if let Some(item) = self.all.get_mut(&id).filter(|_| index > 0) {
                    item.properties.push(Property {
                        found: *self.properties.get(index - 1)?,
                        index,
                        is_essential,
                    });
                }
            }
        }
        Some(())
    }

    fn refer(&mut self, references: Box) -> Option<()> {
        let bytes = id_bytes(*references.body.first()? > 0);
        for Box { name, mut body, .. } in references.children() {
            let targets = self.references.entry((name, take(&mut body, bytes)?)).or_default();
            for _ in 0..take(&mut body, 2)? {
                targets.extend(Some(take(&mut body, bytes)?).filter(|id| self.all.contains_key(id)));
            }
        }
        Some(())
    }
}

fn id_bytes(is_wide: bool) -> usize {
    if is_wide { 4 } else { 2 }
}

/// From the body of `infe`.
fn named(mut rest: &[u8]) -> Option<(Id, Item<'_>)> {
    let (version, flags) = (take(&mut rest, 1).filter(|&version| version >= 2)?, take(&mut rest, 3)?);
    let (id, _protection) = (take(&mut rest, id_bytes(version > 2))?, take(&mut rest, 2)?);
    let (&kind, name) = rest.split_first_chunk()?;
    let content_type = name.splitn(2, |&byte| byte == 0).nth(1).unwrap_or_default();
    Some((id, Item { kind, is_hidden: flags & 1 == 1, content_type, ..Item::default() }))
}
