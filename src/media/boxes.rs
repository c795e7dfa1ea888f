//! The nested boxes that AVIF, HEIC and JPEG XL files are made of.

#[derive(Clone, Copy)]
pub(super) struct Box<'a> {
    pub name: [u8; 4],
    pub body: &'a [u8],
    /// Where the body lies in the file.
    pub at: usize,
}

impl<'a> Box<'a> {
    /// The file itself, as the box around all others.
    pub fn file(body: &'a [u8]) -> Self {
        Self { name: [0; 4], body, at: 0 }
    }

    /// The boxes inside, as far as they are whole.
    pub fn children(self) -> impl Iterator<Item = Box<'a>> {
        // This one starts with a version and flags.
        let mut start = if &self.name == b"meta" { 4 } else { 0 };
        std::iter::from_fn(move || {
            let rest = self.body.get(start..)?;
            let (&length, after) = rest.split_first_chunk()?;
            let (&name, after) = after.split_first_chunk()?;
            let (header, length) = match u32::from_be_bytes(length) {
                0 => (8, rest.len()),
                1 => (16, u64::from_be_bytes(*after.first_chunk()?).try_into().ok()?),
                length => (8, length as usize),
            };
            let child = Box { name, body: rest.get(header..length)?, at: self.at + start + header };
            start += length;
            Some(child)
        })
    }

    pub fn child(self, name: &[u8; 4]) -> Option<Self> {
        self.children().find(|child| &child.name == name)
    }
}
