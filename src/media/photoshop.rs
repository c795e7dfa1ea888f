//! Photoshop's list of resources, which is where JPEG keeps IPTC.

/// What JPEG puts in front of the list.
pub(super) const LABEL: &[u8] = b"Photoshop 3.0\0";

const SIGNATURE: &[u8] = b"8BIM";
const IPTC: u16 = 0x404;

pub(super) fn iptc(list: &[u8]) -> Option<&[u8]> {
    resources(list).find(|&(number, body)| number == IPTC && !body.is_empty()).map(|(_, body)| body)
}

pub(super) fn has_paths(list: &[u8]) -> bool {
    resources(list).any(|(number, _)| (2000..3000).contains(&number))
}

/// A list that holds these IPTC records.
pub(super) fn with_iptc(records: &[u8]) -> Vec<u8> {
    let (no_name, length) = ([0; 2], (records.len() as u32).to_be_bytes());
    [SIGNATURE, &IPTC.to_be_bytes(), &no_name, &length, records, &[0][..records.len() % 2]].concat()
}

/// The number and body of each. Names and bodies are padded to even lengths.
fn resources(list: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut rest = list.strip_prefix(LABEL).unwrap_or(list);
    std::iter::from_fn(move || {
        let (&number, name) = rest.strip_prefix(SIGNATURE)?.split_first_chunk()?;
        let (&length, after) = name.get((usize::from(*name.first()?) + 2) & !1..)?.split_first_chunk()?;
        let (body, after) = after.split_at_checked(u32::from_be_bytes(length) as usize)?;
        rest = after.get(body.len() % 2..).unwrap_or_default();
        Some((u16::from_be_bytes(number), body))
    })
}
