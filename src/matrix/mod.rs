//! Generating values to matrices. Knows nothing of pictures.
//!
//! Take `n` distinct nodes `x` with positive weights `w`, and the polynomials `p` of degree 0 to
//! `n - 1` that are orthonormal on them. Then `M[k][j] = p_k(x_j) * sqrt(w_j)` is an orthogonal
//! matrix. Columns follow ascending nodes, and every polynomial has a positive leading coefficient.
//!
//! ```
//! use orthocodec::matrix::Spec;
//!
//! let matrix = "custom:1,3".parse::<Spec>()?.matrix(4)?;
//! assert_eq!(matrix.row(0), [0.5; 4]);
//! # Ok::<(), orthocodec::Error>(())
//! ```

mod analysis;
mod auto;
mod baseline;
mod classical;
mod collection;
mod family;
mod file;
mod fixed_point;
mod formula;
mod graph;
mod integers;
mod json;
mod merits;
mod nodes;
mod paper;
mod polynomials;
mod program;
mod published;
mod recipe;
mod rule;
pub(crate) mod secondary;
mod shape;
mod spec;
mod square;
mod stable;
mod table;
mod transform;
mod vector;

pub(crate) use auto::AutoSet;
pub(crate) use family::Family;
pub(crate) use fixed_point::FixedPoint;
pub(crate) use formula::Formula;
pub use merits::Merits;
pub(crate) use nodes::Nodes;
pub use program::{Lifting, Program, program_source};
pub(crate) use shape::Shape;
pub use spec::Spec;
pub(crate) use square::MAX_SIZE;
pub use square::Matrix;
pub use table::Table;
#[doc(hidden)]
pub use table::npy::npy_header;
pub(crate) use table::{decode_text, npy};
pub use transform::Transform;
pub(crate) use transform::{check_parameter_name, split_set, substitute};
pub(crate) use vector::{add_multiple, dot};
