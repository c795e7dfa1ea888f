//! Rows of stored samples to RGBA of 16-bit words, which is what the output stage works in, and back.
//! The loops are shaped for the compiler to vectorise.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::{PixelFormat, Samples};

/// Red, green, blue and alpha, in the low bits.
pub(crate) type Rgba = [u16; 4];

/// Of a number from 0 to 65535. Adding 2^23 leaves it in the low bits; a cast would saturate, which does not vectorise.
#[inline(always)]
pub(crate) fn nearest_word(number: f32) -> u16 {
    (number + 8_388_608.0).to_bits() as u16
}

/// Grey or RGB pixels from the sample `first` on. Grey is repeated, and what has no alpha is opaque.
pub(crate) fn unpack(cpu: Cpu, samples: &Samples, format: PixelFormat, first: usize, pixels: &mut [Rgba]) {
    #[inline(always)]
    fn row<T: Copy + Into<u16>, const C: usize>(samples: &[T], opaque: u16, pixels: &mut [Rgba]) {
        for (pixel, from) in pixels.iter_mut().zip(samples.as_chunks::<C>().0) {
            let colour = |channel: usize| from[if C < 3 { 0 } else { channel }].into();
            *pixel = [
                colour(0),
                colour(1),
                colour(2),
                if C.is_multiple_of(2) { from[C - 1].into() } else { opaque },
            ];
        }
    }
    #[inline(always)]
    fn any<T: Copy + Into<u16>>(samples: &[T], format: PixelFormat, pixels: &mut [Rgba]) {
        match format.channels() {
            1 => row::<T, 1>(samples, format.peak(), pixels),
            2 => row::<T, 2>(samples, format.peak(), pixels),
            3 => row::<T, 3>(samples, format.peak(), pixels),
            _ => row::<T, 4>(samples, format.peak(), pixels),
        }
    }
    match samples {
        Samples::U8(bytes) => on_cpu!(cpu, any(&bytes[first..], format, pixels)),
        Samples::U16(words) => on_cpu!(cpu, any(&words[first..], format, pixels)),
    }
}

/// Pixels of a format's depth as its samples, in this machine's byte order. Grey is BT.601's luma.
pub(crate) fn pack(cpu: Cpu, pixels: &[Rgba], format: PixelFormat, bytes: &mut [u8]) {
    #[inline(always)]
    fn row<const B: usize, const C: usize>(pixels: &[Rgba], bytes: &mut [u8]) {
        let samples = bytes.as_chunks_mut::<B>().0.as_chunks_mut::<C>().0;
        for (target, &[red, green, blue, alpha]) in samples.iter_mut().zip(pixels) {
            let luma = (299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000;
            let channels = if C < 3 { [luma as u16, alpha, 0, 0] } else { [red, green, blue, alpha] };
            for channel in 0..C {
                let (byte, word) = ([channels[channel] as u8; 2], channels[channel].to_ne_bytes());
                target[channel].copy_from_slice(&if B == 1 { byte } else { word }[..B]);
            }
        }
    }
    #[inline(always)]
    fn any<const B: usize>(pixels: &[Rgba], channels: usize, bytes: &mut [u8]) {
        match channels {
            1 => row::<B, 1>(pixels, bytes),
            2 => row::<B, 2>(pixels, bytes),
            3 => row::<B, 3>(pixels, bytes),
            _ => row::<B, 4>(pixels, bytes),
        }
    }
    match format.depth() {
        8 => on_cpu!(cpu, any::<1>(pixels, format.channels(), bytes)),
        _ => on_cpu!(cpu, any::<2>(pixels, format.channels(), bytes)),
    }
}

/// RGB to RGBA in bytes, which is what a canvas mostly asks for. Four pixels are one shuffle of a vector.
pub(crate) fn add_opaque_alpha(cpu: Cpu, rgb: &[u8], rgba: &mut [u8]) {
    #[inline(always)]
    fn plain(rgb: &[u8], rgba: &mut [u8]) {
        let mut done = 0;
        for (to, from) in rgba.as_chunks_mut::<16>().0.iter_mut().zip(rgb.array_windows::<16>().step_by(12)) {
            *to = std::array::from_fn(|at| if at % 4 == 3 { u8::MAX } else { from[at - at / 4] });
            done += 4;
        }
        for (to, &[red, green, blue]) in rgba.as_chunks_mut().0.iter_mut().zip(rgb.as_chunks().0).skip(done) {
            *to = [red, green, blue, u8::MAX];
        }
    }
    on_cpu!(cpu, plain(rgb, rgba));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Layout;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn rgb_of_every_short_length_gains_opaque_alpha() {
        for pixels in 1..20 {
            let expected: Vec<u8> = (0..pixels).flat_map(|n| [3 * n, 3 * n + 1, 3 * n + 2, 255]).collect();
            assert_paths_agree(|cpu| {
                let mut rgba = vec![0; expected.len()];
                add_opaque_alpha(cpu, &(0..3 * pixels).collect::<Vec<_>>(), &mut rgba);
                assert_eq!(rgba, expected);
            });
        }
    }

    #[test]
    fn every_format_is_packed_as_it_was_on_every_path() {
        for (layout, depth) in [(Layout::Grey, 8), (Layout::Grey, 16), (Layout::Rgb, 8), (Layout::Rgb, 16)] {
            let opaque = PixelFormat::new(layout, depth).unwrap();
            for format in [opaque, opaque.with_alpha().unwrap()] {
                let values = noise(3, 77 * format.channels(), i16::MAX).into_iter();
                let samples = match depth {
                    8 => Samples::U8(values.map(|value| value as u8).collect()),
                    _ => Samples::U16(values.map(|value| value as u16).collect()),
                };
                assert_paths_agree(|cpu| {
                    let (mut pixels, mut bytes) = ([[0; 4]; 77], vec![0; samples.bytes().len()]);
                    unpack(cpu, &samples, format, 0, &mut pixels);
                    pack(cpu, &pixels, format, &mut bytes);
                    assert_eq!(bytes, samples.bytes());
                    pixels
                });
            }
        }
    }
}
