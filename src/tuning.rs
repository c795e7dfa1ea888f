//! Constants that the environment can override while they are being fitted.
macro_rules! tune {
    ($name:ident, $default:expr) => {{
        static VALUE: std::sync::LazyLock<Option<f32>> = std::sync::LazyLock::new(|| {
            std::env::var(concat!("T_", stringify!($name))).ok().and_then(|v| v.parse().ok())
        });
        VALUE.unwrap_or($default)
    }};
}
pub(crate) use tune;
