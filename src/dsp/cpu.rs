//! Which instructions the kernels may use. This is the only place that asks the CPU.

use std::sync::OnceLock;

use fearless_simd::Level;

/// A CPU path. Every kernel takes one as its first argument.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    /// The plain reference code.
    Scalar,
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Sse4(fearless_simd::Sse4_2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::Avx512),
    /// The one SIMD form of any other architecture.
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    Simd(Level),
}

impl Cpu {
    /// The best path that this CPU has and `CODEC_SIMD` allows.
    pub fn current() -> Self {
        static CURRENT: OnceLock<Cpu> = OnceLock::new();
        *CURRENT.get_or_init(|| Self::capped(&std::env::var("CODEC_SIMD").unwrap_or_default()))
    }

    /// Every path that this CPU has, by name, from the slowest to the fastest.
    pub fn available() -> Vec<(&'static str, Self)> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("sse4", best.as_sse4_2().map(Self::Sse4)),
            ("avx2", best.as_avx2().map(Self::Avx2)),
            ("avx512", best.as_avx512().map(Self::Avx512)),
        ];
        #[cfg(target_arch = "aarch64")]
        let levels = [("neon", best.as_neon().map(|neon| Self::Simd(Level::Neon(neon))))];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
        let levels = [("portable", Some(Self::Simd(best)))];
        let found = levels.into_iter().filter_map(|(name, cpu)| Some((name, cpu?)));
        std::iter::once(("scalar", Self::Scalar)).chain(found).collect()
    }

    /// The instructions that every SIMD path of x86 has.
    #[cfg(target_arch = "x86_64")]
    pub fn as_sse4(self) -> Option<fearless_simd::Sse4_2> {
        match self {
            Self::Scalar => None,
            Self::Sse4(token) => Some(token),
            Self::Avx2(token) => Level::Avx2(token).as_sse4_2(),
            Self::Avx512(token) => Level::Avx512(token).as_sse4_2(),
        }
    }

    /// The path of that name or, where the CPU has no such path, its best.
    fn capped(cap: &str) -> Self {
        let paths = Self::available();
        let named = paths.iter().find(|(name, _)| name.eq_ignore_ascii_case(cap));
        named.or(paths.last()).map_or(Self::Scalar, |&(_, cpu)| cpu)
    }
}

/// Runs a kernel on a CPU path. Whatever the expressions call must be `#[inline(always)]`, or it
/// is compiled for the baseline only.
///
/// `on_cpu!(cpu, plain(..), simd => wide(simd, ..))` picks between a reference and its SIMD form.
/// `on_cpu!(cpu, plain(..))` is for loops that the compiler vectorises well by itself.
///
/// On x86 the levels are named one by one, since `dispatch!` would also compile each kernel for SSE2.
macro_rules! on_cpu {
    (@with $token:ident: $level:ident as $name:ident, $simd:pat => $wide:expr) => {{
        // A function of its own, within the kernel's, so that a profile shows it by that name.
        fearless_simd::kernel!(
            #[inline(always)]
            fn $name(token: $level, body: impl FnOnce()) {
                body();
            }
        );
        let ($simd, mut result) = ($token, None);
        $name($token, #[inline(always)] || result = Some($wide));
        let Some(result) = result else { unreachable!() };
        result
    }};
    ($cpu:expr, $scalar:expr, $simd:pat => $wide:expr) => {
        match $cpu {
            // WebAssembly has no environment to choose this path by, and is downloaded.
            $crate::dsp::cpu::Cpu::Scalar if cfg!(all(target_os = "unknown", not(test))) => unreachable!(),
            $crate::dsp::cpu::Cpu::Scalar => $scalar,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::dsp::cpu::Cpu::Sse4(token) => $crate::dsp::cpu::on_cpu!(@with token: Sse4_2 as sse4, $simd => $wide),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::dsp::cpu::Cpu::Avx2(token) => $crate::dsp::cpu::on_cpu!(@with token: Avx2 as avx2, $simd => $wide),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::dsp::cpu::Cpu::Avx512(token) => $crate::dsp::cpu::on_cpu!(@with token: Avx512 as avx512, $simd => $wide),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            $crate::dsp::cpu::Cpu::Simd(level) => fearless_simd::dispatch!(level, $simd => $wide),
        }
    };
    ($cpu:expr, $plain:expr) => {
        $crate::dsp::cpu::on_cpu!($cpu, $plain, _ => $plain)
    };
}
pub(crate) use on_cpu;

/// Runs a kernel that has no scalar form, since a format defines it on lanes. That path takes the instructions that every
/// CPU of its kind has.
macro_rules! on_simd {
    ($cpu:expr, $simd:pat => $wide:expr) => {{
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let result = $crate::dsp::cpu::on_cpu!($cpu, { let $simd = $crate::dsp::cpu::sse2(); $wide }, $simd => $wide);
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let result = { let _ = $cpu; fearless_simd::dispatch!(fearless_simd::Level::baseline(), $simd => $wide) };
        result
    }};
}
pub(crate) use on_simd;

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub(crate) fn sse2() -> fearless_simd::Sse2 {
    Level::baseline().as_sse2().expect("Rust's targets for x86 have SSE2")
}

/// Asserts that a kernel gives the reference's result on every path that this CPU has.
#[cfg(test)]
pub(crate) fn assert_paths_agree<T: PartialEq + std::fmt::Debug>(kernel: impl Fn(Cpu) -> T) {
    let paths = Cpu::available();
    assert!(paths.len() > 1, "this CPU has no SIMD path to test");
    let reference = kernel(Cpu::Scalar);
    for (name, cpu) in &paths[1..] {
        assert_eq!(kernel(*cpu), reference, "{name} differs from scalar");
    }
}

/// Seeded values within `-range..=range`, to feed kernels in tests.
#[cfg(test)]
pub(crate) fn noise(seed: u64, count: usize, range: i16) -> Vec<i16> {
    let mut state = seed;
    let mut next = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) as i64 % (2 * i64::from(range) + 1) - i64::from(range)) as i16
    };
    (0..count).map(|_| next()).collect()
}
