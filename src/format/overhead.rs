//! The bytes of a file that a comparison of transforms leaves out.

use super::chunk::write_varint;
use super::{Header, Matrices, Toolset};
use crate::{Description, Metadata};

/// What a file spends beside its samples' own description, from [`Decoder::overhead`](crate::Decoder::overhead)
/// or [`Encoder::overhead`](crate::Encoder::overhead). Two SPECs for one matrix give files of one size but for this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overhead {
    /// The bytes that hold its matrices and their name. `auto` takes none.
    pub matrix_bytes: u64,
    /// The bytes that hold its metadata.
    pub metadata_bytes: u64,
}

impl Header {
    /// The bytes of its chunk that vary: the body and its length.
    pub(super) fn stored_length(body: usize) -> u64 {
        let mut length = Vec::new();
        write_varint(&mut length, body as u64);
        (length.len() + body) as u64
    }

    /// `stored` is this header's [length](Self::stored_length) in a file, if it has been in one. Fields do not
    /// end on whole bytes, so each share is what the header shrinks by without it.
    pub fn overhead(&self, stored: Option<u64>) -> Overhead {
        let length = |header: &Self| Self::stored_length(header.write().len());
        let description = Description { metadata: Metadata::default(), ..self.description.clone() };
        let plain = Self { description, ..self.clone() };
        let with_matrices = length(&plain);
        let tools = Toolset { compact_matrices: false, ..self.tools };
        let bare = Self { tools, matrices: Matrices::auto(tools.auto_set()), ..plain };
        Overhead {
            matrix_bytes: with_matrices - length(&bare),
            metadata_bytes: stored.unwrap_or_else(|| length(self)).saturating_sub(with_matrices),
        }
    }
}
