//! Each kernel with realistic input, on each CPU path, for `benches/kernels.rs`. Not an API.

use std::fmt;
use std::hint::black_box;

use super::bilinear::SIDE;
use super::colour::{load_rows, store_rows};
use super::cpu::{Cpu, on_cpu};
use super::significance::DeadZone;
use super::strip::StripTransform;
use super::surface::Surface;
use crate::matrix::Spec;
use crate::picture::Plane;
use crate::{Picture, PixelFormat, Result, Samples};

const WIDTH: usize = 768;
const HEIGHT: usize = 64;

/// The pixels that one call of a workload covers.
pub const PIXELS: usize = WIDTH * HEIGHT;

type Work = Box<dyn FnMut()>;
type Prepare = fn(Cpu) -> Result<Work>;

const KERNELS: [(&str, Prepare); 9] = [
    ("rgb_to_planes", rgb_to_planes),
    ("planes_to_rgb", planes_to_rgb),
    ("transform_4", |cpu| transform(cpu, "dct", 4)),
    ("transform_8", |cpu| transform(cpu, "dct", 8)),
    ("transform_8_custom", |cpu| transform(cpu, "custom:1,3,6,10", 8)),
    ("transform_16", |cpu| transform(cpu, "dct", 16)),
    ("transform_64", |cpu| transform(cpu, "dct", 64)),
    ("dead_zone", dead_zone),
    ("bilinear", bilinear),
];

/// One kernel on one CPU path.
#[derive(Clone, Copy)]
pub struct Workload {
    names: (&'static str, &'static str),
    cpu: Cpu,
    prepare: Prepare,
}

impl Workload {
    /// Every kernel on every path that this CPU has.
    pub fn all() -> Vec<Self> {
        let on_paths = |(kernel, prepare)| {
            Cpu::available().into_iter().map(move |(path, cpu)| Self { names: (kernel, path), cpu, prepare })
        };
        KERNELS.into_iter().flat_map(on_paths).collect()
    }

    /// Makes the input, and returns what is to be timed.
    pub fn prepare(&self) -> Result<Box<dyn FnMut()>> {
        (self.prepare)(self.cpu)
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.names.0, self.names.1)
    }
}

fn plane() -> Plane {
    Plane {
        width: WIDTH,
        height: HEIGHT,
        samples: (0..PIXELS).map(|at| (at * 7919 % 2001) as i16 - 1000).collect(),
    }
}

fn picture() -> Result<Picture> {
    Picture::new(
        WIDTH,
        HEIGHT,
        PixelFormat::RGB8,
        Samples::U8((0..3 * PIXELS).map(|at| (at * 7919) as u8).collect()),
    )
}

fn rgb_to_planes(cpu: Cpu) -> Result<Work> {
    let (picture, mut planes) = (picture()?, vec![plane(); 3]);
    Ok(Box::new(move || load_rows(cpu, &picture.geometry(), &picture, 0, black_box(&mut planes))))
}

fn planes_to_rgb(cpu: Cpu) -> Result<Work> {
    let (mut picture, planes) = (picture()?, vec![plane(); 3]);
    Ok(Box::new(move || {
        store_rows(cpu, &picture.geometry(), &planes, 0, black_box(&mut picture.bands_mut(HEIGHT)[0]))
    }))
}

fn transform(cpu: Cpu, spec: &str, size: usize) -> Result<Work> {
    let (transform, mut plane) =
        (StripTransform::inverse(&spec.parse::<Spec>()?.matrix(size)?.synthesis(), 0), plane());
    Ok(Box::new(move || {
        for strip in plane.samples.chunks_exact_mut(size * WIDTH) {
            transform.apply(cpu, black_box(strip), WIDTH / size);
        }
    }))
}

fn dead_zone(cpu: Cpu) -> Result<Work> {
    let zone =
        DeadZone { size: 8, thresholds: vec![900; 64], scan: (0..64).map(|at| (at / 8, at % 8)).collect() };
    let (plane, mut masks) = (plane(), [0; WIDTH / 8]);
    Ok(Box::new(move || {
        plane
            .samples
            .chunks_exact(8 * WIDTH)
            .for_each(|strip| zone.survivors(cpu, strip, black_box(&mut masks)));
    }))
}

fn bilinear(cpu: Cpu) -> Result<Work> {
    let (plane, mut block) = (plane(), [[0; SIDE]; SIDE]);
    Ok(Box::new(move || {
        let reference = Surface::new(&plane, (WIDTH, HEIGHT));
        for at in 0..(PIXELS / (SIDE * SIDE)) as i32 {
            on_cpu!(cpu, reference.moved((27 * at, at), SIDE, |y, row| block[y] = row));
            black_box(&block);
        }
    }))
}
